"""What a cell list's columns hold, from titles in English, Portuguese, German, French or Spanish."""

import re
from dataclasses import dataclass, field
from itertools import dropwhile, takewhile

from cellbench.errors import Cure
from cellbench.files.quantities import CAPACITY, RESISTANCE, VOLTAGE
from cellbench.files.tables import words
from cellbench.files.taken import BY_ITS_TITLE, SURE

QUANTITIES = {"capacity": CAPACITY, "rated": CAPACITY, "voltage": VOLTAGE, "resistance": RESISTANCE}
QUANTITIES["ac"] = RESISTANCE  # as a 1 kHz meter shows it
# Those of a leak check; and one that is dated by its title.
QUANTITIES |= dict.fromkeys(("charged", "later", "dated"), VOLTAGE)
UNUSED = "unused"  # the role of a column that is only looked through for words of danger
ASIDE = "aside"  # the role of a column that is kept as a note, with its title
REPEATABLE = ("note", "mark", "dated", "later", ASIDE)  # the roles that several columns may have
USUAL_MAH = (500, 7000)  # by which a column with no title to go by is known for the capacity

FLAG_WORDS = {
    "rusted": r"rust\w*|corro\w*|enferrujad\w|ferrugem|oxidad\w"
    r"|(ver)?rost\w*|korro\w*|rouill\w*|oxyd\w*|oxido",
    "damaged": (
        r"damag\w*|swoll\w*|bulg\w*|dent(ed|s)?|punctur\w*|shorted|vented|burn[te]\w*|do not use"
        r"|danificad\w|estufad\w|inchad\w|amassad\w|em curto"
        r"|besch\w?a?e?digt|aufgebl\w*|gebl\w?a?e?ht|\w*beult|delle|kurzschluss"
        r"|endommag\w*|gonfl\w*|abim\w*|cabosse\w*|court circuit|danad\w|hinchad\w|abollad\w|cortocircuit\w*"
    ),
    "dead": (
        r"dead|mort[aoe]?|reject\w*|rejeitad\w|descartad\w|bad|ruim"
        r"|tot|defekt|kaputt|hs|defect\w*|muert[ao]|mal[ao]|rechazad\w"
    ),
    "heater": (
        r"heater|heats|^hot$|(gets?|got|too|runs?|very) hot|aquece\w*|esquenta\w*|quente"
        r"|heizer|heiss|chauffe\w*|calient\w*"
    ),
    "leaking": (
        r"leak\w*|vaza\w*|self discharg\w*|auto ?descarga|selbstentlad\w*|ausgelaufen|undicht"
        r"|fuite|fuit|auto ?decharge|fuga"
    ),
    "revived": r"revived|revivid\w|recuperad\w|wiederbelebt|reanim\w*",
}

_VOLTS = r"voltage|voltaje|tens\w*|spannung"
# The first that matches a title wins. `.?` lets an accent be lost to a wrong code page.
_TITLES = {
    "": (
        r"\b(soh|health|saude|sante|salud|wh|mwh|energy|energi[ae]|percent|temp\w*|cut ?off|corte|coupure)\b"
        r"|\b(current|corrente|\w*strom|courant|corriente|(?<!form )factor|ratio"
        r"|(nenn|\w*schluss|end|ruhe)spannung)\b"
        r"|\b(manufacturer|maker|brand|colou?r|wrap|hersteller|farbe|marque|couleur|marca)\b"
        r"|\b(final|end|nominal|rest|storage) (voltage|tens\w*|m?v)\b"
        rf"|\b({_VOLTS}) (finale?|nominale?|after|later|apos|depois|nach|apres|despues)\b"
    ),
    "error": r"^error mah$",  # of a capacity that is an estimate
    "rated": r"\b(rated|rating|nominale?|design|original|label+ed|(nenn|soll)\w*)\b",
    "note": (
        r"\b(notes?|notas?|comment\w*|coment\w*|obs\w*|remarks?|status|state|estado|condition|situa\w*"
        r"|bemerk\w*|anmerk\w*|kommentar\w*|notiz\w*|zustand|remarques?|.?tat)\b"
    ),
    "flags": r"\bflags?\b",
    "mark": "^(" + "|".join(FLAG_WORDS.values()) + ")$",  # a column of yes and no, named after a flag
    ASIDE: r"\b(leak|self discharge) (check|test)",
    "tester": r"^(tester|charger|(tested|measured) with|instrument|analy[sz]er|(lade|test)gerat)$",
    "size": r"^((cell )?(size|format)|form ?factor|gr.?sse|bauform|taille|tamanho|tamano)$",
    "chemistry": r"^(chem|chemistry|chemie|chimie|quimica)$",
    "resistance": r"\b(r.?sist\w*|ir|esr|[ad]c?ir|[ad]cr|ri|imp.?d\w*|m?ohms?|\w*widerstand)\b",
    "voltage": r"\b(volt\w*|tens\w*|ocv|m?v|\w*spannung)\b",
    "capacity": r"\b(capac\w*|cap|m?ah|\w*kapazit\w*|kap)\b",
    "tested": r"\b(date|data|tested|\w*datum|fecha)\b",
    "lot": r"\b(lot|lote|batch|source|origem|herkunft|quelle|los|origine?|origen|provenance)\b",
    "model": r"\b(model|modelo|modell|mod.?le|type|tipo|\w*typ)\b",
    "pack": r"^pack$",
    "id": (
        r"\b(id|ids|cells?|c.?lulas?|c.?digo|code|no|n|nr|num|number|n.?mero|serial|label|name|nome"
        r"|zellen?|\w*nummer|akku|cellules?|accu|.?l.?ment|num.?ro|nom|celdas?|pila|nombre)\b"
    ),
}
_DC, _AC = r"\b(dc|dci?r|gleichstrom\w*)\b", r"\b(ac|aci?r|1 ?k ?hz|imp.?d\w*)\b"
TIMES = ("charged_on", "later_on", "days")  # of the two voltages of a leak check
ROLES = (*(role for role in _TITLES if role not in ("", "mark", ASIDE)), "ac", "charged", "later", *TIMES)
# With its unit, as in "A1: 2200 mAh", which is a cell and no title.
_A_FIGURE = re.compile(r"(\d{3,}|\d[.,]\d+) ?(m?ah|m?v)\b|\d\d ?(m?ohms?|mΩ|mΩ)(?!\w)", re.IGNORECASE)
_LONGEST_TITLE = 7  # words: anything longer is a sentence


@dataclass(frozen=True)
class Column:
    index: int
    role: str
    title: str
    sureness: str = field(default=SURE, compare=False)
    why: str = field(default=BY_ITS_TITLE, compare=False)

    @property
    def unit(self) -> int:
        return QUANTITIES[self.role].unit_in(self.title) if self.role in QUANTITIES else 0


def role_of(title: str) -> str:
    title = _A_FIGURE.sub("0", title)
    found = words(title.replace("%", " percent ").replace("#", " no ").replace("mAh", "mah"))
    if len(found) > _LONGEST_TITLE or re.fullmatch(r"[\d.,\s]+[a-zΩ]*", title, re.IGNORECASE):
        return ""
    return next((role for role, pattern in _TITLES.items() if re.search(pattern, " ".join(found))), "")


def is_a_header(row: list[str]) -> bool:
    """Rather than a title: it names several columns, or a measure."""
    return role_of(row[0]) in QUANTITIES or is_another_measure(row[0]) or sum(map(bool, row)) > 1


def is_another_measure(title: str) -> bool:
    return "%" in title or bool(re.search(_TITLES[""], " ".join(words(title))))


def names_its_cells(row: list[str]) -> bool:
    """It is a header with an id, though perhaps with nothing that was measured."""
    ids = [
        title
        for title in row
        if role_of(title) == "id" and len(words(title)) <= 2 and not re.search(r"\d", title)
    ]
    return bool(ids) and (sum(map(bool, row)) > 1 or words(ids[0])[-1] in ("id", "ids"))


def score(row: list[str]) -> int:
    roles = [role_of(title) for title in row]
    # Sums may stand beside the table, beyond an empty column.
    own = takewhile(bool, dropwhile(lambda title: not title, row))
    numbers = sum(bool(re.fullmatch(r"[\d.,]+", title)) for title in own)
    return len([role for role in roles if role]) if say_something(roles) and not numbers else 0


def say_something(roles: list[str]) -> bool:
    """Capacities make cells. Other figures can only be added to cells that the list names."""
    return "capacity" in roles or "id" in roles and not {"resistance", "ac", "voltage"}.isdisjoint(roles)


def without_the_lesser(columns: list[Column]) -> list[Column]:
    """What went in is no capacity beside what came out, and a date of something else is not the test's."""
    lesser = []
    for role, better in (
        ("capacity", r"\b(discharged?|entlade\w*|decharge|descarga)\b"),
        ("tested", r"\btest"),
    ):
        rivals = [column for column in columns if column.role == role]
        best = [column for column in rivals if re.search(better, " ".join(words(column.title)))]
        if best or role == "tested" and len({column.title for column in rivals}) > 1:
            lesser += [column for column in rivals if column not in best]
    return [Column(column.index, "", column.title) if column in lesser else column for column in columns]


def one_resistance(columns: list[Column]) -> tuple[list[Column], str]:
    """With an AC resistance told from the DC one, which a load meets; and a notice."""
    resistances = [
        (column, " ".join(words(column.title))) for column in columns if column.role == "resistance"
    ]
    dc = [column for column, title in resistances if re.search(_DC, title)]
    ac = [column for column, title in resistances if re.search(_AC, title) and column not in dc]
    told = [Column(column.index, "ac", column.title) if column in ac else column for column in columns]
    if not ac or len(ac) == len(resistances):
        alone = "is an AC resistance: under a load, a cell's is about twice that"
        return told, f"{ac[0].title!r} {alone}" if ac else ""
    kept = next(column for column, _ in resistances if column not in ac)
    told = [
        Column(column.index, "", "") if column in ac[1:] else new
        for column, new in zip(columns, told, strict=True)
    ]
    return (
        told,
        f"took the resistance from {kept.title!r}, which a load meets, and the AC one from {ac[0].title!r}",
    )


class Rivals(ValueError):
    """Two columns could be the same thing."""

    def __init__(self, rivals: list[Column]) -> None:
        role = rivals[0].role
        super().__init__(f"{' and '.join(repr(each.title) for each in rivals)} could both be the {role}")
        self.cures = [
            Cure(f"The {role} is {each.title}", {"columns": f"{role}={each.index + 1}"}) for each in rivals
        ]


def blocks(columns: list[Column]) -> list[list[Column]]:
    """One block, or several alike side by side. Raises Rivals if it is neither."""
    titles = [(column.role, words(column.title)) for column in columns]
    for width in range(1, len(columns) + 1):
        block = columns[:width]
        roles = [column.role for column in block if column.role not in REPEATABLE]
        if len(set(roles)) < len(roles):
            raise Rivals([column for column in block if column.role == block[-1].role])
        if len(columns) % width == 0 and titles == titles[:width] * (len(columns) // width):
            return [columns[at : at + width] for at in range(0, len(columns), width)]
    return []
