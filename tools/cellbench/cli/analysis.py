"""The commands that work on recorded traces."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cellbench.cli import captures, options
from cellbench.cli.learning import learn
from cellbench.errors import Refusal
from cellbench.files.captures import is_one as is_a_capture
from cellbench.files.cell import figure, printable
from cellbench.files.form import Form

if TYPE_CHECKING:
    from cellbench.analysis.group_test import GroupTest

_AT_REST_V = 0.1  # the most that a resting cell's voltage wanders
_MOST_SHOWN = 12


@click.command()
@click.argument("trace", type=Path)
@click.option("--sensor", type=click.Choice(["ina226", "acs712"]), default="ina226")
@click.option("--cutoff-mv", type=options.MV, default=2800, metavar="N", help="The count ends here.")
@click.option(
    "--rated-mah", type=options.MAH, metavar="N", help="Capacity when new: the model's, or else 2200."
)
@click.option("--model", type=Path, metavar="FILE", help="A cell model from `cellbench fit`.")
@click.option(
    "--soc", type=options.Number(0, 100), metavar="PERCENT", help="What the gauge believes at first."
)
@click.option(
    "--offset-ma", type=options.Number(-5000, 5000), default=0, metavar="N", help="A sensor's offset."
)
@click.option(
    "--out",
    type=Path,
    metavar="FILE",
    help="The trace again, with the state of charge; or a picture of a capture.",
)
@click.option("--curve", metavar="FILE", help="Estimate health by a curve from `cellbench learn`.")
@options.log_format
@options.as_json
def replay(
    trace: Path,
    sensor: str,
    cutoff_mv: int,
    rated_mah: int | None,
    model: Path | None,
    soc: float | None,
    offset_ma: float,
    out: Path | None,
    curve: str | None,
    as_json: bool,
    **form: Any,
) -> None:
    """Count a tester's log with the firmware's gauge, or play a board's capture."""
    if is_a_capture(trace):
        captures.replay(trace, out, as_json)
        return
    from cellbench.analysis import group_test
    from cellbench.analysis.replay import Belief, replay, too_small
    from cellbench.device import curves
    from cellbench.files import traces
    from cellbench.files.logs import reading

    options.spare_inputs(out, trace, model)
    options.claim(out, b"State of Charge")
    log = reading.read_one(trace, Form(**form))
    recorded = log.trace
    fitted = curves.load(model, "model") if model else None
    health_curve = curves.load(curve, "curve") if curve else None
    rating = rated_mah or (round(fitted["capacity_mah"]) if fitted else 2200)
    belief = Belief(fitted, soc) if fitted or out or soc is not None else None
    if why := too_small(recorded):
        # A log of a rest has only noise in its current, and a gauge may well be tried on one.
        if not belief and max(recorded.volts) - min(recorded.volts) > _AT_REST_V:
            raise Refusal(f"{trace}: {why}. If that cannot be, give the right unit with --units.")
        log.notices.append(why)
    if not as_json:  # which has them
        options.tell(trace, log.notices)
    counted = replay(
        recorded,
        sensor,
        cutoff_mv,
        rating,
        offset_ma=offset_ma,
        belief=belief,
        is_rating_known=bool(rated_mah),
        parts=log.parts,
    )
    found: dict[str, Any] = {"sensor": sensor, "cutoff_mv": cutoff_mv, **vars(counted)}
    found |= {key: [vars(each) for each in found[key]] for key in ("discharges", "charges")}
    found |= {"instrument": log.instrument, "notices": log.notices}
    found["soc_pct"] = round(counted.soc_pct[-1], 1) if belief else None
    if out:
        traces.write(out, recorded, counted.soc_pct)
    if health_curve:
        from cellbench.analysis.learn import estimate_trace

        parts = zip(log.discharges, counted.discharges, strict=True)
        largest = next((part for part, each in parts if each.discharged_mah == counted.discharged_mah), None)
        tested = recorded.rows(largest.first, largest.last) if largest else recorded
        found |= estimate_trace(health_curve, tested, rated_mah)
    of_groups = group_test.of(log)
    found |= of_groups.as_json() if of_groups else {}
    click.echo(json.dumps(found) if as_json else _in_words(found, rating))
    if of_groups and not as_json:
        click.echo("\n  ".join(map(printable, _groups_in_words(of_groups))))


def _groups_in_words(test: "GroupTest") -> Iterator[str]:
    from cellbench.analysis import group_words

    step = test.step
    yield f"Its {len(test.titles)} groups in series:"
    yield f"group {'mOhm':>7}  V at the end  column"
    for at, title in enumerate(test.titles):
        mohm = figure(step.mohms[at]) if step else "-"
        end_v = f"{test.end_volts[at]:.3f}" if test.end_volts else "-"
        yield f"{at + 1:5} {mohm:>7}  {end_v:>12}  {title[:40]}"
    if step:
        yield f"The resistances are from 20 s at {step.amps:.2f} A, {step.at_s:.0f} s into the log."
    yield from group_words.findings(test.as_result())


def _in_words(found: dict[str, Any], rated_mah: int) -> str:
    end = "never reached" if found["cutoff_s"] is None else f"reached at {found['cutoff_s']:.0f} s"
    mah = found["discharged_mah"]
    lines = [
        f"Through a simulated {found['sensor'].upper()}:",
        f"discharged  {mah:.0f} mAh ({mah / rated_mah:.0%} of "
        f"{rated_mah}), {found['discharged_mwh']:.0f} mWh",
        f"charged     {found['charged_mah']:.0f} mAh",
        f"cut-off     {found['cutoff_mv']} mV, {end}",
    ]
    discharges = found["discharges"]
    if len(discharges) > 1:
        shown = ", ".join(f"{each['discharged_mah']:.0f}" for each in discharges[:_MOST_SHOWN])
        more = ", ..." * (len(discharges) > _MOST_SHOWN)
        lines.insert(2, f"            the largest of {len(discharges)} discharges: {shown}{more} mAh")
    for each in [each for each in discharges if each["discharged_mah"] == mah][:1]:
        if each["whole_mah"] > mah * 1.005:
            lines.append(f"to its end  {each['whole_mah']:.0f} mAh, at {each['end_mv']} mV. See --cutoff-mv")
    if found["estimated_capacity_mah"] is not None:
        estimate = f"{found['estimated_capacity_mah']} ± {found['estimated_capacity_error_mah']} mAh"
        lines.append(f"capacity    about {estimate}, if the cell was empty when this charge began")
    elif found["charged_mah"] > mah:
        lines.append(f"capacity    no estimate, since {found['capacity_withheld']}")
    if found["soc_pct"] is not None:
        lines.append(f"left        {found['soc_pct']} %")
    if "estimate_withheld" in found:
        estimate = f"about {found['estimated_soh_pct']} % ± {found['estimated_soh_error_pct']} points"
        lines.append("health      " + (found["estimate_withheld"] or estimate))
    return "\n  ".join(lines)


@click.command()
@click.argument("trace", nargs=-1, required=True, type=Path)
@click.option("--out", required=True, type=Path, metavar="MODEL.json")
@options.log_format
def fit(trace: tuple[Path, ...], out: Path, **form: Any) -> None:
    """Make a gauge model from a slow discharge and a pulse test."""
    from cellbench.analysis.fit import fit
    from cellbench.device import curves
    from cellbench.files.logs import reading

    options.claim(out, options.JSON)
    logs = [reading.read_one(path, Form(**form)) for path in trace]
    for path, log in zip(trace, logs, strict=True):
        options.tell(path, log.notices)
    model, error_mv = fit([log.trace for log in logs])
    curves.save(model, out)
    click.echo(
        f"{out}: {model['capacity_mah']} mAh; "
        f"it follows the pulse test at {model['at_c']:.0f} C within {error_mv:.0f} mV RMS."
    )


COMMANDS = (replay, learn, fit)
