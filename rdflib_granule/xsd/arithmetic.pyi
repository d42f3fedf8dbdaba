from enum import IntEnum

class Unary(IntEnum):
    PLUS = 0
    MINUS = 1
    ABS = 2
    CEIL = 3
    FLOOR = 4
    ROUND = 5
    YEAR = 6
    MONTH = 7
    DAY = 8
    HOURS = 9
    MINUTES = 10
    SECONDS = 11
    TIMEZONE = 12
    TZ = 13
