DATE_FORMAT = "Y-m-d"
DATETIME_FORMAT = r"Y-m-d H:i \U\T\C"
DATE_INPUT_FORMATS = ["%Y-%m-%d"]
