"""Files that cannot be read."""

from crecida_analysis.messages import Message

CODES = {
    "unknown_format": (
        Message("Unknown file format"),
        Message(
            "Save the table as CSV or xlsx, with headings such as `year,peak_m3s`. Check the"
            " setting `format`, if there is one."
        ),
    ),
    "damaged_file": (
        Message("Damaged file"),
        Message("Get a complete copy of the file."),
    ),
    "truncated_file": (
        Message("A file is cut short"),
        Message("Get a complete copy of the file."),
    ),
    "bad_json": (
        Message("Incomplete USGS page"),
        Message("Get a complete copy of the file."),
    ),
    "not_text": (
        Message("A file is not text"),
        Message("Get a new copy, or save it as CSV."),
    ),
    "bad_encoding": (
        Message("Wrong text encoding"),
        Message("Save the file as UTF-8, or correct the setting `encoding`."),
    ),
    "encrypted_file": (
        Message("A workbook has a password"),
        Message("Save a copy with no password or protection."),
    ),
    "too_large": (
        Message("A data file is too large"),
        Message("Split it, or export only the rows that you need as CSV."),
    ),
    "no_data": (
        Message("No usable data in a file"),
        Message(
            "Use a file of daily values or annual maxima. If this one is not needed, move it away."
        ),
    ),
    "bad_option": (
        Message("Wrong reading option"),
        Message("Correct the setting that the finding names."),
    ),
    "several_tables": (
        Message("Several tables where one is needed"),
        Message("Keep one, or name it in the setting `sheet`."),
    ),
    "unclear_sheet": (
        Message("A sheet seems to hold calculations"),
        Message("If its values were observed, name the sheet after its station."),
    ),
    "uncalculated_formula": (
        Message("A formula has no result"),
        Message("Calculate the workbook in a spreadsheet program, and save it."),
    ),
    "no_column": (
        Message("A column is missing"),
        Message("Add the heading that the finding names."),
    ),
    "no_values": (
        Message("No column of values"),
        Message("Give the table one column headed `value`."),
    ),
    "no_time_column": (
        Message("No column of years or dates"),
        Message("Head one `year` or `date`, or name it in the setting `columns`."),
    ),
    "no_day_column": (
        Message("No column of days"),
        Message("Head one `day`, or name it in the setting `columns`."),
    ),
    "repeated_column": (
        Message("Two columns give the same thing"),
        Message("Remove one, or tell them apart in their headings."),
    ),
    "shifted_headings": (
        Message("The headings seem shifted"),
        Message("Put each heading above its own column."),
    ),
    "title_disagrees": (
        Message("A title contradicts a setting"),
        Message("Correct one of them, or settle it in the column's heading."),
    ),
    "no_station": (
        Message("Values with no station"),
        Message("Give each row its station's code."),
    ),
    "rounded_station_code": (
        Message("A station's code was rounded"),
        Message("Format the column as text, and put the codes back."),
    ),
    "no_unit": (
        Message("A unit is missing"),
        Message("Put it in the column's heading, as in `peak_m3s`, or in the setting `unit`."),
    ),
    "unknown_unit": (
        Message("Unknown unit"),
        Message("Write a known unit that suits the variable, as in `peak_m3s`."),
    ),
    "no_duration": (
        Message("A duration is missing or misplaced"),
        Message(
            "Give maxima of rain their duration, in the heading or in `duration_min`. Only rain"
            " and mean flows have one."
        ),
    ),
    "bad_duration": (
        Message("A duration cannot be used"),
        Message("Use whole minutes, and a multiple of the series' step."),
    ),
    "no_year_start": (
        Message("The year's first month is missing"),
        Message("Give it in the setting `year_start_month`."),
    ),
    "not_daily": (
        Message("Monthly values give no maxima"),
        Message("Use the daily data. If these are maxima, say so in the title or the heading."),
    ),
    "bad_months": (
        Message("The columns of months do not match"),
        Message("Keep one variable and unit to a table, with its months from January to December."),
    ),
    "overlapping_periods": (
        Message("The periods may overlap"),
        Message("Give one value a step, or annual maxima by duration."),
    ),
    "irregular_times": (
        Message("The time step is irregular"),
        Message("Check the times, and split the file where the step changes."),
    ),
    "cumulative_falls": (
        Message("The cumulative rain falls"),
        Message(
            "Correct the curve, or number the storms in a `storm` column. If these are depths of"
            " each step, head them `rain_mm`."
        ),
    ),
    "contradictory_values": (
        Message("Two values for the same time"),
        Message(
            "Keep one. If they are of different stations or durations, add a column that says so."
        ),
    ),
    "bad_row": (
        Message("A row cannot be read"),
        Message("Correct it at the line that the finding names."),
    ),
    "bad_cell": (
        Message("A cell cannot be read"),
        Message("Correct it at the line that the finding names."),
    ),
    "bad_number": (
        Message("A number cannot be read"),
        Message("Correct it at the line that the finding names."),
    ),
    "bad_date": (
        Message("A date cannot be read"),
        Message("Write it as in 1990-03-25, or correct the setting `date_order`."),
    ),
    "bad_year": (
        Message("A year cannot be read"),
        Message("Write it with four digits."),
    ),
    "bad_coordinate": (
        Message("A coordinate cannot be read"),
        Message("Write it in decimal degrees."),
    ),
    "bad_quotes": (
        Message("A quotation mark is left open"),
        Message("Correct it at the line that the finding names."),
    ),
    "bad_bounds": (
        Message("Wrong bounds of a flood"),
        Message(
            "Give the lower bound, the flood and the upper bound in rising order, in one unit."
        ),
    ),
    "missing_value": (
        Message("A cell is empty"),
        Message("Fill it in, or remove its row."),
    ),
    "negative_value negative_values negative_rain": (
        Message("A value is negative"),
        Message("Correct it. If it marks a missing value, add it to the setting `missing`."),
    ),
    "ambiguous_date": (
        Message("Day and month cannot be told apart"),
        Message("Give their order in the setting `date_order`."),
    ),
    "swapped_dates": (
        Message("Day and month seem swapped"),
        Message("Go back to the original dates, from before a spreadsheet converted them."),
    ),
    "ambiguous_decimal": (
        Message("The decimal mark is unclear"),
        Message("Give it in the setting `decimal`."),
    ),
    "mixed_decimal": (
        Message("Decimal marks are mixed"),
        Message("Write the numbers with one decimal mark, or go back to the original export."),
    ),
}
