"""The simulator's letters. They fill the same 8 x 8 cells as MicroPython's, but are not that font."""

from functools import cache

# Each entry is a character and then its rows from the top: five pixels as one base-32 digit.
_DRAWN = r"""
    !4444404 "aa #aavavaa $4fke5u4 %pp248jj &ckk8lid '44 (2488842 )8422248 *04lel4 +044v44
    ,00000448 -000v .00000cc /11248gg 0ehjlphe 14c4444e 2eh1248v 3u11e11u 426aiv22 5vgu11he
    6egguhhe 7v124444 8ehhehhe 9ehhf11e :0cc0cc ;0cc0c48 <248g842 =00v0v >8421248 ?eh12404
    @ehnlnge Aehhvhhh Buhhuhhu Cehggghe Duhhhhhu Evgguggv Fvgguggg Gehgnhhf Hhhhvhhh Ie44444e
    J72222ic Khikokih Lggggggv Mhrllhhh Nhpljhhh Oehhhhhe Puhhuggg Qehhhlid Ruhhukih Sfgge11u
    Tv444444 Uhhhhhhe Vhhhhaa4 Whhhllrh Xhha4ahh Yhha4444 Zv1248gv [e88888e \gg84211 ]e22222e
    ^4ah _0000000v `84 a00e1fhf bgguhhhu c00fgggf d11fhhhf e00ehvge f698u888 g00fhhf1e hgguhhhh
    i40c444e j206222ic kggikoki lc44444e m00qllll n00uhhhh o00ehhhe p00uhhugg q00fhhf11 r00mpggg
    s00fge1u t88u8896 u00hhhhf v00hhha4 w00hhlla x00ha4ah y00hhhf1e z00v248v {6448446 |4444444
    }c44244c ~008l2
"""
_ROWS = {entry[0]: entry[1:] for entry in _DRAWN.split()} | {" ": ""}


@cache
def glyph(character: str) -> bytes:
    """Eight columns, with bit 0 at the top."""
    rows = [int(digit, 32) << 2 for digit in _ROWS.get(character, "lalalal")]
    return bytes(sum((row >> 7 - x & 1) << y for y, row in enumerate(rows)) for x in range(8))
