"""The colors of the page, of plots and of notebooks, by their roles."""

# fmt: off
COLORS = {  # light, dark
    "ground": ("#f1f3f6", "#12151a"),
    "card":   ("#ffffff", "#1d222a"),
    "line":   ("#dfe3e8", "#343b46"),
    "edge":   ("#aeb6c0", "#5d6877"),
    "muted":  ("#535d6a", "#aab4c1"),
    "ink":    ("#18202b", "#eef1f5"),
    "accent": ("#0067a5", "#63bdf0"),
    "mark":   ("#c24e00", "#ff9d52"),
    "good":   ("#007554", "#3fd0a4"),
    "metal":  ("#dcc39a", "#7d6a4a"),
    "water":  ("#56b4e9", "#3d9bd4"),
}
# fmt: on

LIGHT = {role: light for role, (light, dark) in COLORS.items()}
# For curves that are no scheme of ours. They can be seen on both grounds.
SPARE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F5FD0", "#888888")
