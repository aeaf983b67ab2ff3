"""What an inventory's headings and cells say in English and Spanish, without accents or fillers."""

from itertools import product

from crecida.readers.tables.dam_names import words_of

_LEVEL = "(|nivel/elevacion/elev/cota/level/elevation)"
_STORAGE = "(capacidad/cap/almacenamiento/volumen/vol/storage/capacity/volume)"
_SPILLWAY = "(vertedor/vertedero/aliviadero/rebosadero/obra excedencias/spillway/weir)"
_BASIN = "(cuenca/drenaje/drenada/aportacion/cuenca aportacion/basin/catchment/drainage/watershed)"
_CHANNEL = "(cauce/cauce principal/channel/main channel)"
_DAM = "(|presa/cortina/dam)"
_FLOW = "(gasto/caudal/avenida/creciente/crecida/flood/flow/inflow)"

# Brackets hold alternatives, and may be left out if they start with a bar. Words have no order.
_HEADINGS = {
    "title": "title; titulo; (nombre/name) (|presa/dam/oficial/official/completo/full); presa; dam",
    "owner": "owner; propietario; propietaria; dueno; responsable; organismo responsable",
    "type": f"(type/tipo) {_DAM}",
    "purpose": "purpose; purposes; use; uso; usos; uso (agua/principal); proposito; finalidad",
    "spillway": f"(|tipo/type) {_SPILLWAY}",
    "datum": "datum (|vertical); (referencia/sistema) (vertical/elevaciones); banco nivel",
    "survey_date": "(|date/year) survey; surveyed; (|fecha/ano) (levantamiento/batimetria)",
    "original_design_flood_m3s": f"{_FLOW} (diseno/design) (|original)",
    "river": "(|name) (river/stream); (|nombre) (rio/corriente/arroyo/quebrada)",
    "basin": "(|name) (basin/watershed); (nombre/hidrologica/hidrografica) cuenca",
    "hydrologic_region": "(hydrologic/hydrological) region; region hidrologica; rh;"
    " zona hidrografica",
    "state": "state; province; estado; entidad (|federativa); departamento; provincia",
    "municipality": "municipality; county; municipio",
    "description": "description; descripcion",
    "norm": "norm; norma (|aplicada/aplicable); normativa; normatividad",
    "station": "(station/gauge/gage) (|flow/stream/id); estacion (|hidrometrica/aforo/aforos);"
    " hidrometrica",
    "level_station": "level (station/gauge); estacion (niveles/nivel/limnimetrica)",
    "floods": "(|source) floods; flood source; (|fuente/origen) (avenidas/crecientes/crecidas)",
    "latitude_deg": "(latitud/latitude/lat) (|n/norte/north/s/sur/south)",
    "longitude_deg": "(longitud/longitude/lon/long/lng) (|w/o/oeste/west/este/east)",
    "area_km2": f"area; (area/superficie) {_BASIN}; cuenca",
    "area_exponent": "(exponente/exponent) area",
    "curve": "(|archivo/file) (curve/curva/curvas/curva elevaciones capacidades)",
    "height_m": f"(altura/height) {_DAM} (|maxima/total/maximum)",
    "storage_hm3": f"{_STORAGE} (|namo/normal/embalse/vaso/reservoir); namo",
    "classification.storage_hm3": f"{_STORAGE} (name/total/maxima/maximo/maximum/max); name",
    "namo_level_m": f"{_LEVEL} namo; nivel aguas (maximas/maximo) (ordinarias/ordinario) (|namo);"
    f" {_LEVEL} (normal pool/normal water/full supply); nivel (|maximo) normal (|operacion)",
    "name_level_m": f"{_LEVEL} name; nivel aguas (maximas/maximo) (extraordinarias/extraordinario)"
    f" (|name); {_LEVEL} (maximum pool/maximum water/design pool); nivel maximo extraordinario",
    "crest_level_m": f"{_LEVEL} (corona/coronacion/crest) {_DAM}; {_LEVEL} top dam;"
    f" {_LEVEL} cresta presa",
    "parapet_level_m": f"{_LEVEL} (parapeto/parapet)",
    "solid_parapet": "parapeto (solido/macizo)",
    "freeboard_m": "freeboard; (bordo/borde) libre",
    "crest_length_m": f"(longitud/long/largo/length) (corona/coronacion/crest/cortina) {_DAM};"
    " (longitud/length) (presa/dam)",
    "spillway_capacity_m3s": "(capacidad/gasto/caudal/descarga/capacity/discharge)"
    f" (|maximo/maxima/maximum/diseno/design/descarga) {_SPILLWAY}",
    "weir.length_m": f"(longitud/long/largo/ancho/length/width) (|cresta/crest) {_SPILLWAY};"
    " (longitud/long) cresta vertedora",
    "weir.crest_level_m": f"(nivel/elevacion/elev/cota/level/elevation) {_SPILLWAY};"
    f" {_LEVEL} (cresta/umbral/crest/sill) {_SPILLWAY}; {_LEVEL} (cresta vertedora/umbral/sill)",
    "weir.depth_m": f"(profundidad/depth) {_SPILLWAY}",
    "weir.coefficient": f"(coeficiente/coefficient) (|descarga/discharge) {_SPILLWAY};"
    " coeficiente descarga; discharge coefficient",
    "design_return_period_yr": "(periodo retorno/return period/tr) (|diseno/design);"
    " design period; periodo diseno",
    "criterion": "criterio",
    "life_yr": "vida util; (design/service) life",
    "construction_yr": "construction (time/duration); (duracion/plazo/tiempo) construccion",
    "catchment.rain": "rain (|gauge/gage/station/site); lluvia; pluviometro; pluviografo;"
    " estacion (lluvia/climatologica/pluviometrica/pluviografica/meteorologica)",
    "catchment.curve_number": "(numero/num/no/n) (curva/escurrimiento); curve number; cn; nc",
    "catchment.time_of_concentration_h": "tiempo concentracion; time concentration; tc",
    "catchment.channel_length_m": f"(longitud/long/length) {_CHANNEL}",
    "catchment.channel_drop_m": f"(desnivel/drop/fall) {_CHANNEL}; desnivel",
    "catchment.ground": "ground; humedad (suelo/antecedente); antecedent moisture",
    "catchment.pmp_factor": "factor (pmp/hershfield)",
    "classification.loss_of_life": "loss life; perdida (vidas/vida) (|humanas)",
    "classification.size": "size (|class); tamano",
    "classification.hurricanes": "hurricanes; huracanes; ciclones",
    "hydrograph.base_flow_m3s": "base flow; baseflow; (gasto/caudal) base",
    "hydrograph.time_to_peak_h": "time peak; tiempo pico",
    "wind.speed_kmh": "wind (|speed); viento (|velocidad)",
    "wind.fetch_km": "fetch",
    "wind.mean_depth_m": "mean depth; profundidad media",
    "wind.upstream_slope": "upstream slope; talud aguas arriba",
    "wind.surface": "(proteccion/revestimiento) talud; slope protection",
}

TABLES = {
    word: names.split()[0]
    for names in (
        *("catchment cuenca", "wind viento", "classification clasificacion"),
        *("weir vertedor vertedero aliviadero", "hydrograph hidrograma"),
    )
    for word in names.split()
}
# Too vague alone, and clear after their table's name.
_IN_TABLES = {
    "catchment.rain": "estacion; precipitacion",
    "classification.height_m": "altura",
    "classification.storage_hm3": _STORAGE,
    "wind.upstream_slope": "talud",
    "wind.surface": "superficie",
    "wind.mean_depth_m": "profundidad",
}

# Mexico's "cresta" is the spillway's sill, and Colombia's is the top of the dam.
_TWO_MEANINGS = {
    f"{_LEVEL} cresta": ("crest_level_m", "weir.crest_level_m"),
    "(longitud/long) cresta": ("crest_length_m", "weir.length_m"),
}

# Common columns that share words with a key, and are none.
OTHER_WORDS = words_of(
    "ancho width namino namin minimo minima minimum util muerta muerto dead azolves azolve active"
    " toma outlet embalse vaso espejo inundada reservoir surface riego irrigated actual current"
    " superalmacenamiento surcharge"
    " nota notas note notes observaciones comentarios comments remarks ignore"
)

CHOICES = {
    "gauge": "gage estacion aforo aforos hidrometrica",
    "region": "regional",
    "rain": "lluvia precipitacion rainfall",
    "none": "ninguna ninguno nula nulo no",
    "moderate": "moderada moderado",
    "small": "pequena pequeno chica",
    "medium": "mediana mediano",
    "large": "grande mayor",
    "average": "media medio normal promedio",
    "wet": "humedo humeda",
    "riprap": "enrocamiento enrocado escollera rip_rap",
    "smooth": "lisa liso",
    "fitted": "ajustada",
    "station": "estacion",
    "worst": "peor",
    "most_likely": "mas_probable",
    "level_frequency": "frecuencia_de_niveles",
    "given_hydrographs": "hidrogramas_dados",
}


def _spellings(patterns: str) -> list[frozenset[str]]:
    spellings = []
    for pattern in patterns.split(";"):
        parts = pattern.replace(")", "(").split("(")
        choices = [
            part.replace("|", "/").split("/") if place % 2 else [part]
            for place, part in enumerate(parts)
        ]
        spellings += [words_of(" ".join(words)) for words in product(*choices)]
    return spellings


def _keys_by_words(headings: dict[str, str]) -> dict[frozenset[str], list[str]]:
    keys: dict[frozenset[str], list[str]] = {}
    for key, patterns in headings.items():
        for words in dict.fromkeys(_spellings(patterns)):
            keys.setdefault(words, []).append(key)
    return keys


KEYS_IN_TABLES = _keys_by_words(_IN_TABLES)
KEYS_BY_WORDS = _keys_by_words(_HEADINGS)
"""Where words have several keys, the unit or the cells tell which."""

TWO_MEANINGS = {words: keys for each, keys in _TWO_MEANINGS.items() for words in _spellings(each)}
