"""How a file was read."""

from crecida_analysis.messages import Message

CODES = {
    "unit_assumed": (
        Message("A unit was assumed"),
        Message("Check it, and state it in the column's heading or in the setting `unit`."),
    ),
    "unit_overruled": (
        Message("A setting overrules a column's unit"),
        Message("If the heading is right, leave the unit out of the setting `columns`."),
    ),
    "duration_assumed": (
        Message("Maxima were taken as of one day"),
        Message("If they have another duration, give the setting `duration_min`."),
    ),
    "column_assumed": (
        Message("A column's meaning was assumed"),
        Message("Confirm or correct it in the column's heading, or in the setting `columns`."),
    ),
    "maxima_assumed": (
        Message("Values were taken as annual maxima"),
        Message("Confirm or correct it in the column's heading, or in the setting `columns`."),
    ),
    "volume_may_be_runoff": (
        Message("A volume may be the year's runoff"),
        Message(
            "If it is, ignore the column in the setting `columns`. If not, head it as a flood"
            " volume."
        ),
    ),
    "century_assumed": (
        Message("The century was assumed"),
        Message("If the years are wrong, write them with four digits."),
    ),
    "rate_converted": (
        Message("Rain was read as a rate"),
        Message(
            "If the values are depths, correct the unit in the heading or in the setting `units`."
        ),
    ),
    "read_as_table": (
        Message("An agency's export was read as a plain table"),
        Message("Remove the setting `columns`, so that it is read whole."),
    ),
    "year_from_title": (
        Message("The year was taken from the title"),
        Message("If it is wrong, add a column of years."),
    ),
    "no_years": (
        Message("A table has no years"),
        Message(
            "Each row counts as one year's maximum. Add the years to match it with other stations."
        ),
    ),
    "columns_are_durations": (
        Message("Columns were read as durations"),
        Message("If their headings are not minutes, write the unit in each."),
    ),
    "columns_are_stations": (
        Message("Columns were read as stations"),
        Message("If they are something else, say what in the setting `columns`."),
    ),
    "tables_are_stations": (
        Message("Tables were read as stations"),
        Message("If they are of one station, give them the same title."),
    ),
    "sheet_is_station": (
        Message("A sheet's name was taken as its station"),
        Message("If it is not the station, rename the sheet or add a `station` column."),
    ),
    "possible_stations": (
        Message("A table may hold several stations"),
        Message("If a column tells them apart, head it `station`."),
    ),
    "similar_stations": (
        Message("Two stations have almost the same id"),
        Message("If they are one station, spell it one way."),
    ),
    "stations_without_values": (
        Message("Stations with no values"),
        Message("This file only describes them. Load their values to have them analysed."),
    ),
    "all_missing": (
        Message("Columns with no values"),
        Message("They give no maxima. Fill them in, if the values exist."),
    ),
    "unknown_columns": (
        Message("Columns were not understood"),
        Message("In the setting `columns`, give each a standard heading or `ignore`."),
    ),
    "unknown_variable": (
        Message("Rows of an unknown variable"),
        Message("To use them, write `peak`, `mean_flow`, `volume`, `level` or `rain`."),
    ),
    "not_maxima": (
        Message("Totals, means or minima were left out"),
        Message(
            "Use the station's maxima or daily values. If these are maxima, say so in the heading."
        ),
    ),
    "part_left_out": (
        Message("Part of a file was left out"),
        Message("If it holds data that you need, remove the cause that the finding gives."),
    ),
    "calculations_left_out": (
        Message("A sheet of calculations was left out"),
        Message("If its values were observed, give them their years or a file of their own."),
    ),
    "rows_left_out": (
        Message("Rows were left out"),
        Message("Check that they hold no data that you need."),
    ),
    "totals_left_out": (
        Message("Rows of totals were left out"),
        Message("If that is the name of a station, give it another."),
    ),
    "unused_columns": (
        Message("Columns that are not used"),
        Message("They do not enter any result. If one should, give it a standard heading."),
    ),
    "unused_parts unused_pages": (
        Message("Parts of a file that are not used"),
        Message(
            "They do not enter any result. Nothing is needed, unless they hold maxima that you"
            " need."
        ),
    ),
    "unused_parameter": (
        Message("Variables that are not used"),
        Message(
            "They do not enter any result. Nothing is needed, unless they hold maxima that you"
            " need."
        ),
    ),
    "unused_minima": (
        Message("Minima and means are not used"),
        Message("Only the maxima enter the results."),
    ),
    "unused_peaks": (
        Message("Peaks over a threshold are not used"),
        Message("Load the station's .AM file, which has its annual peaks."),
    ),
    "unused_cards": (
        Message("WATSTORE cards that are not used"),
        Message(
            "Only annual peaks are read. Give any skew or threshold that you need in the"
            " station's settings."
        ),
    ),
    "rival_series": (
        Message("One of two like series was left out"),
        Message("To use the other one, load it without the one that was chosen."),
    ),
    "stage_only": (
        Message("Floods with no flow were left out"),
        Message("They do not enter the fit of flows. Add their flows, if they are known."),
    ),
    "years_rejected": (
        Message("The archive rejects some peaks"),
        Message("Those years are left out of the fits."),
    ),
    "failed_checks": (
        Message("Values failed the provider's checks"),
        Message("They were left out. If one was a true storm, give it in a table of maxima."),
    ),
    "flows_not_recommended": (
        Message("The provider advises against some flows"),
        Message("They were left out. If one was a true flood, give it in a table of maxima."),
    ),
    "highest_since": (
        Message("A flood is the highest since an earlier year"),
        Message("Add a `threshold` to the station, so that those years count."),
    ),
    "period_left_out": (
        Message("A period of years was left out"),
        Message("Declare it as a `threshold` of the station."),
    ),
    "area_left_out": (
        Message("A basin's area was left out"),
        Message("Give each station one valid area, with its unit in the heading."),
    ),
    "dates_left_out": (
        Message("Only the years were read"),
        Message("The maxima are used without dates. To have them, keep one column of dates."),
    ),
    "date_outside_year": (
        Message("Dates outside their year"),
        Message("The years were believed. Check the dates, and the setting `year_start_month`."),
    ),
    "doubtful_dates": (
        Message("Some dates are uncertain"),
        Message(
            "The maxima hold for calendar years. To be sure of their dates, use the original"
            " export."
        ),
    ),
    "impossible_dates": (
        Message("Dates that do not exist"),
        Message(
            "Their values were left out. Correct the date of any that could be its year's maximum."
        ),
    ),
    "repeated_days": (
        Message("Days with two different values"),
        Message("Keep one value for each day."),
    ),
    "repeated_months": (
        Message("Months that come twice"),
        Message("The larger value of each day was kept. Remove the wrong rows."),
    ),
    "repeated_value": (
        Message("One value comes many times running"),
        Message("If it was not measured each time, leave those cells empty."),
    ),
    "several_floods_a_year": (
        Message("Years with several floods"),
        Message("The largest was kept. If there should be one a year, check `year_start_month`."),
    ),
    "filler_value": (
        Message("A value may mark missing data"),
        Message("Check whether it was measured. If not, add it to the setting `missing`."),
    ),
    "negative_readings": (
        Message("Negative values were taken as missing"),
        Message("Correct them. If they mark missing values, add them to the setting `missing`."),
    ),
    "negative_flows": (
        Message("Negative flows were taken as missing"),
        Message("Correct them. If they mark missing values, add them to the setting `missing`."),
    ),
    "stray_words": (
        Message("Words in place of numbers"),
        Message("Write the values, or add the words to the setting `missing`."),
    ),
    "unknown_qualifier": (
        Message("Unknown marks on values"),
        Message(
            "The values were kept. Ask the provider what the marks mean, and exclude any value"
            " that is unsound."
        ),
    ),
    "note_not_used": (
        Message("A note has no effect"),
        Message("If the value is historic or its year incomplete, say so in a `flags` column."),
    ),
    "remark_in_table": (
        Message("A remark inside a table"),
        Message(
            "If the rows below it are of another station, variable or unit, give them a file of"
            " their own."
        ),
    ),
    "merged_number": (
        Message("Numbers in merged cells"),
        Message("Unmerge the cells, and put each number in its place."),
    ),
    "doubtful_formula": (
        Message("Formulas were read as zero"),
        Message("Calculate the workbook in a spreadsheet program, and save it."),
    ),
    "short_rows": (
        Message("Rows with missing cells"),
        Message(
            "Their last columns were taken as empty. Check that no value has moved to another"
            " column."
        ),
    ),
    "fewer_rows": (
        Message("Fewer rows than announced"),
        Message("Unless rows were removed on purpose, get a complete copy."),
    ),
    "more_pages": (
        Message("Only one page of a longer reply"),
        Message("Use a source of kind `usgs`, which fetches every page."),
    ),
    "accumulated_rain": (
        Message("Rain accumulated over several readings"),
        Message(
            "It does not count as the rain of one reading. Give each day's own rain, if it is"
            " known."
        ),
    ),
    "hours_exceed_total": (
        Message("Hours add up to more than their day"),
        Message("The hours were believed. Check those days."),
    ),
    "maximum_above_days": (
        Message("A month's maximum exceeds its days"),
        Message(
            "The days were used. If these are true peaks, give them in a table of annual maxima."
        ),
    ),
    "curve_interpolated": (
        Message("A cumulative curve was interpolated"),
        Message("Rain is taken as even between its points, so short bursts may be understated."),
    ),
    "daily_maxima": (
        Message("Each day's largest reading was kept"),
        Message("The readings have no fixed step, so a peak between two of them may be missed."),
    ),
}
