"""Made-up sessions with one cell, and how each instrument would write them down."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import xor
from random import Random

from firmware.tables.lithium import REST_MV

START = datetime(2025, 3, 9, 22, 40)  # it passes midnight, on a day that could be a month


@dataclass
class Row:
    s: float
    v: float
    a: float
    step: int
    step_s: float
    step_ah: float
    mode: str  # C, D or R


class Session:
    """A cell with a rest curve, a resistance and one RC pair, driven step by step."""

    def __init__(self, seed=0, soc=1.0, every_s=10):
        self.random = random = Random(seed)
        self.ah, self.ohm = random.uniform(0.6, 3.2), random.uniform(0.04, 0.2)
        self.soc, self.every_s, self.rc_v = soc, every_s, 0.0
        self.rows, self.steps = [], []  # each step's mode and amp-hours

    def _rest_v(self):
        at = min(max(self.soc * 10, 0), 9.999)
        low, high = REST_MV[int(at)], REST_MV[int(at) + 1]
        return (low + (high - low) * (self.soc * 10 - int(at))) / 1000

    def _step(self, mode, amps, is_done):
        start_s, step_s, ah = self.rows[-1].s if self.rows else 0, 0, 0.0
        while True:
            a = amps()
            v = self._rest_v() + self.rc_v + a * self.ohm + self.random.gauss(0, 0.0007)
            self.rows.append(Row(start_s + step_s, v, a, len(self.steps) + 1, step_s, ah, mode))
            if is_done(v, a, step_s):
                break
            step_s += self.every_s
            self.rc_v += (a * self.ohm / 2 - self.rc_v) * (1 - math.exp(-self.every_s / 90))
            self.soc += a * self.every_s / 3600 / self.ah
            ah += abs(a) * self.every_s / 3600
        self.steps.append((mode, ah))
        return self

    def rest(self, seconds=600):
        return self._step("R", lambda: 0.0, lambda v, a, s: s >= seconds)

    def discharge(self, amps=1.0, to_v=2.8):
        return self._step("D", lambda: -amps, lambda v, a, s: v <= to_v)

    def charge(self, amps=1.0):
        held = lambda: min(amps, (4.2 - self._rest_v() - self.rc_v) / self.ohm)  # noqa: E731
        return self._step("C", held, lambda v, a, s: a < 0.06)

    def discharges_mah(self):
        return [ah * 1000 for mode, ah in self.steps if mode == "D"]


def mixed(seed):
    """Some steps as a tester's programs have them, with rests or without."""
    random = Random(seed)
    session = Session(seed, random.choice([1.0, 0.5]), random.choice([2, 5, 10, 20]))
    for turn in range(random.randint(0, 1) if session.soc < 1 else 1, random.choice([2, 4, 5])):
        if turn % 2:
            session.discharge(random.choice([0.5, 1.0, 1.5]), random.choice([2.75, 2.8, 3.0]))
        else:
            session.charge(random.choice([0.5, 1.0]))
        if random.random() < 0.6:
            session.rest(random.choice([60, 600]))
    return session


def _clock(seconds, days=""):
    whole = int(seconds)
    day, hours = divmod(whole // 3600, 24) if days else (0, whole // 3600)
    return f"{day}{days}" * bool(day or days == "d ") + f"{hours:02}:{whole // 60 % 60:02}:{whole % 60:02}"


def _date(row, form):
    return (START + timedelta(seconds=row.s)).strftime(form)


def _table(head, rows, separator=","):
    return "\r\n".join([head, *(separator.join(map(str, row)) for row in rows), ""])


def eb_tester(session):
    names = {"C": "C-CV", "D": "D-CC"}
    steps = [
        f"*1-{n},{names[mode]},{ah:.3f},{ah * 3.6:.3f}" if mode in names else f"*1-{n},Wait,0,0"
        for n, (mode, ah) in enumerate(session.steps, 1)
    ]
    head = ["-----------EB Tester Software-----------", "*Step,Mode,Capacity,Energy", *steps, "Title:"]
    rows = [(int(r.s), f"{abs(r.a):.2f}", f"{r.v:.3f}") for r in session.rows]
    rows += [(rows[-1][0] + n, "0.00", "0.000") for n in range(2, 40, 2)]  # the cell is taken out
    return _table(
        "\r\n".join([*head, "------------www.zketech.com--------------", "Time(S),Cur(A),Vol(V)"]), rows
    )


def icharger(session):
    lines, net = [], 0.0
    for r in session.rows:
        net += r.a * session.every_s / 3.6 * bool(r.step_s)
        values = [
            2,
            1 + (r.a < 0),
            int(r.s * 1000),
            1,
            0,
            round(r.a * 100),
            12000,
            round(r.v * 1000),
            int(net),
        ]
        for numbers in ([*values, 300, 0, *[0] * 10], [2, 128, int(r.s * 1000), *[0] * 12])[
            : 1 + (r.s % 60 == 0)
        ]:
            text = "$" + ";".join(map(str, numbers)) + ";"
            lines.append([text + str(reduce(xor, text.encode()))])
    return _table("@Model:4010DUO; Fireware:V2.20; Hardware:V2.00; SN:0\0", lines)


def mc3000(*sessions):
    head = ";".join(f"#{n};Time;Voltage(V);Curent(A);Capacity(mAh);Batt.Temp(C)" for n in range(1, 5))
    rows = []
    for at in range(max(len(each.rows) for each in sessions)):
        slots = [each.rows[at] if at < len(each.rows) else None for each in sessions] + [None] * 4
        texts = [
            f" ;{_clock(r.s, 'd')};{r.v:.3f};{abs(r.a):.3f};{r.step_ah * 1000:.0f};26.5" if r else ";;;;;"
            for r in slots[:4]
        ]
        rows.append([text.replace(".", ",") for text in texts])
    return _table(head, rows, ";")


def powerlab(session):
    rows = [
        (
            _date(r, "%d/%m/%Y %H:%M:%S"),
            {"C": 6, "D": 8, "R": 11}[r.mode],
            int(r.step_s),
            f"{r.v:.3f}",
            f"{r.a:.3f}",
        )
        + (f"{r.step_ah * (r.mode == 'C'):.4f}", f"{r.step_ah * (r.mode == 'D'):.4f}", "")
        for r in session.rows
    ]
    return _table("DateTime\tMode\tSecTimer\tAvgCellVolts\tAvgAmps\tAhrIN\tAhrOUT\t", rows, "\t")


def batlab(session):
    """With no header, as the one real file had none."""
    names, rows = {"C": "CHARGE", "D": "DISCHARGE", "R": "CHARGEREST"}, []
    for r, following in zip(session.rows, [*session.rows[1:], None], strict=True):
        first = ("K7", 100001, 0, _date(r, "%Y-%m-%d %H:%M:%S.%f"))
        coulombs = f"{r.step_ah * 3600:.4f}"
        rows.append(
            (*first, f"{r.v:.4f}", f"{abs(r.a) + 0.001:.4f}", 23.5, "", 0, coulombs, names[r.mode], *[""] * 7)
        )
        if not following or following.step != r.step:
            rows.append((*first, *[""] * 7, names[r.mode], coulombs, 1, 0.05, 2, 1, 3.6, r.step_s))
    return _table("", rows).lstrip()


def neware(session):
    names = {"C": "CCCV Chg", "D": "CC DChg", "R": "Rest"}
    rows = [
        (n, 1, names[r.mode], _clock(r.step_s), _clock(r.s), f"{r.a:.6f}", f"{r.v:.4f}", f"{r.step_ah:.6f}")
        + (f"{r.step_ah * (r.mode == 'C'):.6f}", f"{r.step_ah * (r.mode == 'D'):.6f}")
        for n, r in enumerate(session.rows, 1)
    ]
    head = "DataPoint,Cycle Index,Step Type,Time,Cumulative Time,Current(A),Voltage(V),Capacity(Ah)"
    return _table(head + ",Chg. Cap.(Ah),DChg. Cap.(Ah)", rows)


def arbin(session):
    rows, into, out = [], 0.0, 0.0
    for n, r in enumerate(session.rows, 1):
        moved = r.a * session.every_s / 3600 * bool(r.step_s)
        into, out = into + max(moved, 0), out - min(moved, 0)
        rows.append(
            (n, _date(r, "%m/%d/%Y %H:%M:%S.000"), r.s, r.step_s, f"{r.a:.5f}", f"{r.v:.5f}", into, out)
        )
    head = "\ufeffData Point,Date Time,Test Time (s),Step Time (s),Current (A),Voltage (V)"
    return _table(head + ",Charge Capacity (Ah),Discharge Capacity (Ah)", rows)


def maccor_in_millis(session):
    """Its column of Volts holds millivolts."""
    rows = [
        (
            n,
            0,
            f"  {_clock(r.s, 'd ')}.00",
            f"{r.step_ah * 1000:.3f}",
            f"{r.a * 1000:.2f}",
            f"{r.v * 1000:.1f}",
            r.mode,
        )
        for n, r in enumerate(session.rows, 1)
    ]
    head = "Today's Date:\t15 March 2025\nDate of Test:\t9 March\nFilename:\tK7\nProcedure:\tx.000\n"
    return _table(head + "Rec#\tCyc#\tTestTime\tmAmp-hr\tmAmps\tVolts\tState", rows, "\t")


def maccor_in_minutes(session):
    """With no date beside it, only its own count shows the unit."""
    rows = [
        (n, 0, f"{r.s / 60:.6f}", f"{r.step_ah:.8f}", f"{abs(r.a):.8f}", f"{r.v:.4f}", r.mode)
        for n, r in enumerate(session.rows, 1)
    ]
    return _table("Name:\tK7\nRec\tCycle P\tTestTime\tCap. [Ah]\tCurrent [A]\tVoltage [V]\tMd", rows, "\t")


def biologic_with_dates(session):
    rows = [(_date(r, "%m/%d/%Y %H:%M:%S.0000"), f"{r.v:.7E}", f"{r.a * 1000:.7E}") for r in session.rows]
    preamble = ["BT-Lab ASCII FILE", "Nb header lines : 103", *["ctrl1_val_unit      mA      V      s"] * 100]
    return _table("\r\n".join([*preamble, "time/s\tEcell/V\tI/mA\t"]), rows, "\t").replace(".", ",")


def landt(session):
    rows = [
        (1, r.step, r.s, r.step_s, f"{r.a:.5f}", f"{r.v:.4f}", f"{r.step_ah * (r.mode == 'D'):.5f}", 0, "")
        for r in session.rows
    ]
    head = (
        "cell model:,x\ncell id:,1\ntest:,t\nstart:,now\nchannel:,1\nsoftware:,4\nchannel_index,step_index,"
    )
    return _table(
        head + "test_time_s,step_time_s,current_A,voltage_V,discharge_capacity_Ah,temperature_1_C", rows
    )


def unsigned(session):
    rows = [(r.s, f"{r.v:.3f}", round(abs(r.a) * 1000 + session.random.gauss(0, 2))) for r in session.rows]
    return _table("Time (s),Voltage (V),Current (mA)", rows)


def reversed_sign(session):
    rows = [(r.step_s, f"{r.v:.3f}", f"{-r.a:.3f}") for r in session.rows]
    return _table("Zeit [s];Spannung [V];Strom [A]", rows, ";")


WRITERS = (
    *(eb_tester, icharger, mc3000, powerlab, batlab, neware, arbin, maccor_in_millis, maccor_in_minutes),
    *(biologic_with_dates, landt, unsigned, reversed_sign),
)
