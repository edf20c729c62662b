"""Okabe and Ito's colours, which readers with any common colour blindness tell apart."""

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#56b4e9", "#cc79a7", "#f0e442")
BLUE, ORANGE, GREEN, SKY, PINK, YELLOW = COLOURS
RED, DARK, GREY, PALE = "#d55e00", "#333333", "#8c8c8c", "#e3e3e3"

PART_COLOURS = {
    "working": BLUE,
    "queueing": YELLOW,
    "repair": RED,
    "off_shift": "#bbbbbb",
    "plan": PINK,
    "moving": SKY,
    "not_before": ORANGE,
    "supplier": GREEN,
    "worker": "#7b3294",
    "tool": DARK,
    "components": "#8c510a",
    "pool": "#a6dba0",
}
