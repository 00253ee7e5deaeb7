"""Tells the links about faults as they come."""

import asyncio

from firmware.board import Board
from firmware.policy.reasons import WORDS

_POLL_MS = 500


async def announce_faults(board: Board) -> None:
    if board.problem:
        board.announce("setup " + board.problem)
    told = [""] * len(board.testers)
    while True:
        for index, tester in enumerate(board.testers):
            fault = tester.channel.bms.fault
            if fault and fault != told[index]:
                board.announce(f"fault slot={index + 1} fault={fault} {WORDS[fault]}")
            told[index] = fault
        await asyncio.sleep_ms(_POLL_MS)
