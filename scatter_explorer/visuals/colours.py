"""The colours of every front end. Those of the data are from Okabe and Ito's palette, which
colour-blind eyes can tell apart."""

#: By what each stands for, as #rrggbb or #rrggbbaa.
LIGHT = {
    "found": "#0072b2",
    "truth": "#8a9099",
    "body": "#8a90992e",
    "glass": "#009e7326",
    "band": "#56b4e966",
    "wave": "#d98a00",
    "good": "#00875f",
    "bad": "#c94f00",
    "pinned": "#c05b97",
    "crest": "#e69f00",
    "trough": "#56b4e9",
    "glow": "#e69f00",
    "arc": "#8a909955",
    "wave-arc": "#e69f0055",
    "beyond": "#8a909922",
    "ink": "#1d232b",
    "muted": "#626b77",
    "rule": "#dde1e6",
    "paper": "#ffffff",
    "card": "#f3f5f8",
    "solid": "#dfe2e6",
    "on-found": "#ffffff",
}
DARK = LIGHT | {
    "found": "#56b4e9",
    "truth": "#8f97a3",
    "body": "#8f97a338",
    "glass": "#2fc79a2e",
    "band": "#56b4e955",
    "wave": "#f0b030",
    "good": "#2fc79a",
    "bad": "#ff8a4c",
    "pinned": "#e08fc0",
    "ink": "#eceff3",
    "muted": "#a3abb7",
    "rule": "#363b43",
    "card": "#1e2227",
    "solid": "#30343a",
    "on-found": "#08131a",
    "paper": "#111111",
}


def css_variables(colours: dict[str, str]) -> str:
    """Declarations that give each colour as `--se-` and its name."""
    return "".join(f"--se-{name}:{value};" for name, value in colours.items())
