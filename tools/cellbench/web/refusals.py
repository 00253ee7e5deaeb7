"""Advice is written once, for the command line. On the page, it names the page's own controls instead.

A test finds every option that such advice names, so a new one cannot be forgotten here.
"""

import re

_FIELD = "--(columns|encoding|sheet|units|sign|channel|id)"  # each has a field of that name, under "More"
_EXAMPLE = r"(\S+?)(?=[.,]?(?:\s|$))"
_REWORDINGS = (
    (r"Use --update", 'Tick "Same cells"'),
    (r"--prefix A-", "give a prefix"),
    (r"use --include-revived", 'tick "Revived cells too"'),
    (r", or if it is right, add --sure", ""),
    (r" with --(min-soh \d+|max-mohm \d+|leak-checked)", ", under Which cells"),
    (r"--drawing writes the whole build sheet\.", ""),
    (r" --forget ends that\.", ""),
    (r"use --same-as", 'use "Same cell as"'),
    (r"Use --settings-only", 'Tick "Settings only"'),
    (r", with --series", ""),
    (r"Check --series", "Check that number"),
    (r"Add --controller-ma (\d+)", r'Put \1 in "Controller, mA"'),
    (r"with --min-mah (\d+)", r'by putting \1 in "Least mAh", under Which cells'),
    (r"Give --sign discharge or --sign charge", 'Set --sign to "All is discharge" or "All is charge"'),
    (r"--sign signed", 'to "Discharge is negative"'),
    (r"--sign reversed", 'to "Discharge is positive"'),
    (rf"(such as|as in) {_FIELD} {_EXAMPLE}", r"\1 \3 in --\2"),
    (r" `cellbench [^`]*` lists [^.]*\.", ""),
)


def for_the_page(advice: str) -> str:
    for words, instead in _REWORDINGS:
        advice = re.sub(words, instead, advice)
    advice, fields = re.subn(_FIELD + r"\b", lambda option: f'"{option[1].capitalize()}"', advice)
    return advice + ' Open "More" to find that field.' * bool(fields)
