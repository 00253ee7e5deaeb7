"""The commands that work on recorded traces."""

import json
from pathlib import Path
from typing import Any

import click

from cellbench.cli import captures, options
from cellbench.errors import Refusal
from cellbench.files.captures import is_one as is_a_capture
from cellbench.files.cell import printable
from cellbench.files.form import Form

_MV = click.IntRange(500, 36_000)
_MAH = click.IntRange(1, 1_000_000)
_AT_REST_V = 0.1  # the most that a resting cell's voltage wanders
_MOST_SHOWN = 12


@click.command()
@click.argument("trace", type=Path)
@click.option("--sensor", type=click.Choice(["ina226", "acs712"]), default="ina226")
@click.option("--cutoff-mv", type=_MV, default=2800, metavar="N", help="The count ends here.")
@click.option("--rated-mah", type=_MAH, metavar="N", help="Capacity when new: the model's, or else 2200.")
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
    click.echo(json.dumps(found) if as_json else _in_words(found, rating))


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


@click.command()
@click.argument("trace", nargs=-1, type=Path)
@click.option("--rated-mah", type=_MAH, metavar="N", help="With the catalogue: only cells of this rating.")
@click.option("--cutoff-mv", type=_MV, metavar="N", help="Where a trace's capacity ends; 2800 if left out.")
@click.option(
    "--method", type=click.Choice(["quick", "resistance", "gitt"]), default="quick", help="To write."
)
@click.option("--cubic", is_flag=True, help="Urbano's form, for gitt or resistance, in place of a line.")
@click.option("--out", required=True, type=Path, metavar="CURVE.json")
@options.log_format
def learn(
    trace: tuple[Path, ...],
    rated_mah: int | None,
    cutoff_mv: int | None,
    method: str,
    cubic: bool,
    out: Path,
    **form: Any,
) -> None:
    """Learn a quick-test curve from full discharges.

    Traces in one folder are one cell. Without traces, it learns from the catalogue.
    """
    from cellbench.analysis import learn
    from cellbench.device import curves

    options.claim(out, options.JSON)
    if cubic and method == "quick":
        raise Refusal("A cubic is for a method with one figure. Add --method gitt, or --method resistance.")
    if not trace:
        from cellbench.catalogue.examples import examples

        known = examples(rated_mah, cutoff_mv)
    elif not rated_mah:
        raise Refusal("Give the cells' capacity when new with --rated-mah.")
    else:
        known, left_out = learn.from_traces(trace, rated_mah, cutoff_mv or 2800, Form(**form), options.tell)
        for why in left_out:
            click.echo(printable(f"Left out {why.rstrip('.')}."), err=True)
    results = {
        name: learn.learn(name, known, cubic and name == method) for name in ("quick", "resistance", "gitt")
    }
    for each in results.values():
        if each.error_pct is not None:
            click.echo(
                f"{each.method}: {each.error_pct:.1f} points RMS on a cell left out "
                f"(guessing: {each.guess_pct:.1f}), "
                f"from {each.tests} tests of {each.cells} cells; "
                + (each.withheld or f"{each.covered:.0%} in range")
            )
    chosen = results[method]
    if chosen.other_start:
        click.echo(
            f"Left out {chosen.other_start} tests whose GITT began at another voltage than the rest.",
            err=True,
        )
    if chosen.curve is None:
        raise Refusal(
            f"No {method} curve from {chosen.tests} tests of {chosen.cells} cells: "
            f"{chosen.withheld}. Test more cells, and learn again."
        )
    curves.save(chosen.curve, out)
    click.echo(f"Wrote {out}. `cellbench put {out}` sends it to a board.")


COMMANDS = (replay, learn, fit)
