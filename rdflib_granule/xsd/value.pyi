from enum import IntEnum

class Kind(IntEnum):
    ERROR = 0
    BLANK = 1
    IRI = 2
    STRING = 3
    TAGGED = 4
    BOOLEAN = 5
    INTEGER = 6
    DECIMAL = 7
    FLOAT = 8
    DOUBLE = 9
    DATE_TIME = 10
    DATE = 11
    G_YEAR_MONTH = 12
    G_YEAR = 13
    TIME = 14
    G_MONTH_DAY = 15
    G_MONTH = 16
    G_DAY = 17
    DURATION = 18
    YEAR_MONTH_DURATION = 19
    DAY_TIME_DURATION = 20
    ANY_URI = 21
    HEX_BINARY = 22
    BASE64_BINARY = 23
    ILL_TYPED = 24
    UNKNOWN = 25
