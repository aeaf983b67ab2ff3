"""The words of headings, in lower case and without accents."""

ARTICLES = frozenset(("el", "la", "las", "los", "dos"))
FILLERS = ARTICLES | frozenset(
    [
        *("of", "the", "in", "and", "at", "per"),
        *("de", "del", "en", "y", "e", "por"),
        *("da", "das", "do", "em"),
    ]
)

# Whole headings, their words run together and the fillers left out.
_ROLES = {
    "year": "year years yr ano anos anio anyo anno agno a?o yyyy aaaa calendaryear anocivil",
    "water_year": "wateryear wy hydrologicalyear hydrologicyear anohidrologico "
    "aniohidrologico anohidro aniohidro ciclo",
    "first_year": "firstyear fromyear startyear anoinicial desde",
    "last_year": "lastyear toyear endyear anofinal hasta",
    "month": "month mes meses mo monthyear mesano mesmaximo mesmaxima",
    "day": "day days dia dias dd diames daymonth diamaximo diamaxima diamax",
    "day_of_year": "doy dayyear yearday yday jday julianday diajuliano diaano",
    "hour": "hour hours hora horas hr hh horautc",
    "minute": "minute minutes minuto minutos",
    "time": "date fecha time tiempo datetime timestamp fechahora observedon localtime timelocal "
    "timeutc dateutc datetimeutc fechautc horalocal fechaobservacion anomesdia "
    "diamesano fechaddmmaaaa fechaaaaammdd dateyyyymmdd dateddmmyyyy datemmddyyyy",
    "elapsed": "elapsed t",
    "duration": "duration duracion duracao dur",
    "index": "index indice n no num numero # slno rank orden ordem m",
    "station": "station estacion estaci?n stationid stationno stationnumber stationcode idestacion "
    "codigoestacion claveestacion clave site siteno siteid sitenumber gauge gage gaugeid gageid "
    "estacionhidrometrica estacionclimatologica hidrometrica estacao codigoestacao "
    "estacaocodigo codestacao codestacion posto postos codigoposto",
    "code": "code codigo cod id",
    "name": "name nombre stationname nombreestacion sitename stationnm nome nomeestacao nomeposto",
    "latitude": "latitude latitud lat latitudedeg latdeg latitudgrados latitudn",
    "longitude": "longitude longitud lon long lng longitudedeg londeg longitudgrados",
    "basin": "basin cuenca bacia watershed catchment",
    "variable": "variable variavel parameter parametro descripcionsensor",
    "unit": "unit units unidad unidade unidades unidadmedida",
    "flags": "flags flag qualifier qualifiers calificador calificadores bandera banderas peakcd "
    "historic historical historico estimated estimado regulated regulado provisional",
    "usable": "usable utilizable",
    "storm": "storm tormenta event evento",
    "notes": "notes note nota notas observaciones observacion obs comments comment comentarios "
    "comentario remark remarks observacao observacoes",
    "ignore": "ignore source fuente fonte reason origin nivelconsistencia",
}
ROLES = {heading: role for role, headings in _ROLES.items() for heading in headings.split()}

TIME_ROLES = ("year", "water_year", "time")
KEY_ROLES = (*TIME_ROLES, "first_year", "month", "day", "index")  # of what identifies a row
FIRST_WORD_ROLES = {
    word: role
    for role, words in {
        "year": "year ano",
        "time": "date fecha time tiempo",
        "elapsed": "elapsed t",
        "duration": "duration duracion duracao dur d accumulation acumulacion",
        "flags": "flag flags",
    }.items()
    for word in words.split()
}

# Where a heading has words of several, the first wins: "volumen almacenado" is no flood volume.
QUANTITIES = (
    "other",
    "storage",
    "outflow",
    "area",
    "intensity",
    "volume",
    "rain",
    "level",
    "flow",
    "depth",
    "value",
)
MEASURED = ("flow", "volume", "level", "rain", "intensity")
SYMBOLS = {"q": ("flow",), "v": ("volume",), "i": ("intensity",), "p": ("length", "intensity")}
_INFLOW = (
    "inflow inflows entrada entradas ingreso ingresos afluente afluentes afluencia aportacion "
    "aportaciones aporte aportes"
)
_MEANINGS = {
    "flow": "flow flows discharge discharges streamflow gasto gastos caudal caudales q descarga "
    "descargas peak peaks pico picos punta qp qpico qpeak qmax qmx qmin qmed qmedio qmd qd qmi "
    f"vazao vazoes vaz?o {_INFLOW}",
    "inflow": _INFLOW,
    "runoff": "runoff yield escurrimiento escurrimientos escurrido escurridos escorrentia derrame "
    "derrames aportacion aportaciones aporte aportes aportado defluvio defluvios "
    "escoamento escoado",
    "outflow": "outflow outflows salida salidas egreso egresos extraccion extracciones vertido "
    "vertedor vertedero derrame derrames release releases spill spillway efluente defluente "
    "vertida turbinada",
    "volume": "volume volumes volumen volumenes vol v vmax",
    "storage": "storage almacenamiento almacenado capacidad capacity armazenamento armazenado util",
    "area": "area superficie",
    "level": "level levels nivel niveles stage elevation elevacion elev cota escala height hmax "
    "elevaci?n wl niveis cotas elevacao",
    "height": "elevation elevacion elevaci?n elevacao elev cota height altura altitud altitude alt",
    "rain": "rain rainfall lluvia lluvias precipitacion precipitaciones precipitation precip prec "
    "precipitaci?n prcp pcp ppt pp p hp pmax hpmax chuva chuvas precipitacao precipitacoes",
    "depth": "depth lamina altura",
    "intensity": "intensity intensities intensidad intensidade intensidades i imax",
    "value": "value values valor valores dato datos data",
    "other": "temperature temperatura temp tmax tmin tmed evap evaporation evaporacion humidity "
    "humedad wind viento sediment sedimento sedimentos velocity velocidad snow nieve "
    "tmean etp evaporacao umidade vento velocidade pressao",
    "peak": "peak peaks pico picos punta qp qpico qpeak qmi instantaneous instantaneo instantaneos "
    "instantanea instantaneas inst",
    "max": "max maximum maxima maximo maximos maximas mx m?x m?ximo m?xima qmax qmx vmax hmax pmax "
    "hpmax imax",
    "min": "min minimum minimo minima minimos minimas qmin",
    "mean": "mean average avg medio media medios medias med promedio qmed qmedio qmd",
    "daily": "daily diario diaria diarios diarias qmd qd",
    "monthly": "monthly mensual mensuales mensal mensais",
    "annual": "annual yearly anual anuales anuais",
    "total": "total totals totales totais suma soma sum",
    "cumulative": "cumulative accumulated cum acumulada acumulado acum mass masa",
    "lower": "lower inferior",
    "upper": "upper superior",
    "logarithm": "log",
    # Something computed from the record, or a multiple of the unit: never an observation as it is.
    "derived": "base baseflow design diseno error sd std desviacion uncertainty incertidumbre "
    "fitted ajustado simulated simulado forecast pronostico anomaly anomalia ratio threshold "
    "umbral tr "
    "return retorno ln miles mil thousand thousands millones million millions x tenths decimas "
    "hundredths centesimas specific especifico normal milhares milhoes decimos projeto "
    "simulada especifica",
    "flood": "flood floods avenida avenidas creciente crecientes crecida crecidas cheia "
    "cheias enchente enchentes",
    "plain": "observed observado observada observados registrado registrada measured medido "
    "aforado water agua gage gauge bound limite "
    "last curva curve hourly horaria horario absoluto absoluta aut ocurrencia ocorrencia registro "
    "medicion medicao lectura leitura hidrometrica hidrometrico limnimetrica recorded "
    "amount",
}
MEANINGS: dict[str, tuple[str, ...]] = {
    word: tuple(meaning for meaning, among in _MEANINGS.items() if word in among.split())
    for words in _MEANINGS.values()
    for word in words.split()
}


TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "si", "sim", "s", "x", "1", "verdadero"), True) | (
    dict.fromkeys(("false", "f", "no", "nao", "n", "0", "falso"), False)
)


# Words that release 1.0.0 read as part of a station's name, or at least not as runoff.
ALSO_NAMES = frozenset(
    """afluencia afluentes alt altitud altitude aportacion aportaciones aporte aportes bacia cheia
    cheias chuva chuvas cotas defluvio enchente enchentes escorrentia escurrimiento escurrimientos
    fonte lectura meses nome posto postos projeto registro runoff soma util vazao vento vertida
    yield""".split()  # noqa: SIM905
)
