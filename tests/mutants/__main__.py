import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from cellbench.sources import ROOT
from mutants import changes, review, runner


def _in(folder):
    return [f"{folder}/{path.name}" for path in sorted((ROOT / "firmware" / folder).glob("[a-z]*.py"))]


FILES = {
    "the limits": ("channel/limit.py", "channel/limits.py"),
    "the BMS": ("channel/bms.py", "solar/bms.py"),
    "the checks": (*_in("channel/checks"), *_in("solar/checks"), "channel/contact.py", "channel/response.py"),
    "the supervisors": ("channel/supervisor.py", "channel/holder_supervisor.py", "solar/supervisor.py"),
    "the charge": (*_in("bench/checks"), "bench/charger.py", "bench/charge_curve.py", "bench/charge_end.py"),
    "the throttle": ("channel/charge_rate.py", "channel/settable_rate.py"),
    "the keeper": tuple(f"solar/{name}.py" for name in ("keeper", "states", "schedule", "window", "sky")),
    "the grades": ("bench/verdict.py", "bench/balance.py"),
    "the records": ("channel/cell.py", "storage/record_files.py"),
}


def equivalents():
    """By file and name. The list has a file, then some of its mutants, then their reason."""
    found, file, names = {}, "", []
    for line in Path(__file__).with_name("equivalent.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("    because "):
            found, names = found | {(file, name): line.strip() for name in names}, []
        elif line.startswith("  "):
            names.append(line.strip())
        elif line and not line.startswith("#"):
            file = line
    return found


def main(only):
    """`only` has parts of the files' paths, or `review`."""
    groups = {
        group: [
            m for file in files if not only or any(o in file for o in only) for m in changes.of_file(file)
        ]
        for group, files in FILES.items()
    }
    groups["whole protections"] = list(review.ALL) * (not only or "review" in only)
    listed, wrong = equivalents(), 0
    if gone := {file for file, _ in listed}.difference(*FILES.values()):
        sys.exit(f"equivalent.txt names files that get no mutants: {', '.join(sorted(gone))}")
    covering = runner.Covering()
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("fork")) as pool:
        for group, mutants in groups.items():
            alive = pool.map(runner.survives, mutants, map(covering.tests_of, mutants))
            survivors = [
                (mutant.file, mutant.name) for mutant, lives in zip(mutants, alive, strict=True) if lives
            ]
            files = {mutant.file for mutant in mutants if mutant not in review.ALL}
            unlisted = [each for each in survivors if each not in listed]
            stale = [each for each in listed if each[0] in files and each not in survivors]
            for title, found in (("SURVIVES", unlisted), ("IS LISTED, BUT DOES NOT SURVIVE", stale)):
                print(*(f"{title} {file} {name}\n" for file, name in found), sep="", end="")
            wrong += len(unlisted) + len(stale)
            if mutants:
                counts = (
                    f"{len(mutants) - len(survivors)} killed, {len(survivors) - len(unlisted)} equivalent"
                )
                print(f"{group}: {len(mutants)} mutants, {counts}, {len(unlisted)} survive", flush=True)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
