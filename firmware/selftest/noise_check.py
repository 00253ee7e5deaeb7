"""Listens to a tester's sensors with the switches open, and names one that is too noisy for a test."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.bench.report import Report
    from firmware.channel.cell_channel import CellChannel

_SAMPLES = 128  # 16 s, which gives an RMS to a tenth
# The voltage goes by its peaks, since a charger holds it only 50 mV under the over-voltage limit.
_MOST_PEAK_MV = 52
_CURES = {
    "voltage": "Twist its wires. Fit 1 uF, pin to ground.",
    "current": "Twist its wires, away from coils. Is one off?",
    "temperature": "Twist its wires. Fit 1 uF by 75 ohm to ground.",  # a bare one upsets an LM35
}


def listen(report: "Report", channel: "CellChannel") -> "Generator[None, None, None]":
    """It takes one sample at a time."""
    sample, meter = channel.sample, channel.meter
    mvs, mas, dcs = [], [], []
    for _ in range(_SAMPLES):
        mvs.append(sample.mv)
        mas.append(sample.raw_ma or 0)
        dcs.append(sample.raw_dc or 0)
        yield
    if sample.noise_mv:
        _judge(report, "voltage", _peak(mvs), _MOST_PEAK_MV, "{} mV at its peaks")
    yield
    if sample.noise_ma:
        _judge(report, "current", _rms(mas), meter.current_noise.most(), "{} mA RMS")
    yield
    if sample.noise_dc:
        _judge(report, "temperature", _rms(dcs) / 10, meter.temperature_noise.most() / 10, "{} C RMS")


def _distances(values: list[int]) -> list[int]:
    """From their mean, the furthest last."""
    mean = sum(values) // len(values)
    return sorted([abs(value - mean) for value in values])


def _rms(values: list[int]) -> int:
    distances = _distances(values)[:-1]  # but for a spike
    return round((sum([distance * distance for distance in distances]) / len(distances)) ** 0.5)


def _peak(values: list[int]) -> int:
    """Hum has none over 1.4 times its RMS. Other noise has, and in hours will have higher ones still."""
    seen = _distances(values)[-3]  # but for spikes
    return seen + max(0, seen - _rms(values) * 3 // 2)


def _judge(report: "Report", part: str, size: float, most: float, words: str) -> None:
    if size > most:
        report.note(part, "Too noisy. " + _CURES[part])
    report.add(
        part + "_noise", "look" if size > most else "ok", words.format(size) + f". A test survives {most}."
    )
