"""Reads the simulated OLED by watching what is written on it."""

from cellbench.sim.runtime.framebuf import FrameBuffer


class ScreenReader:
    def __init__(self, monkeypatch):
        self.mistakes = set()
        self._texts, self._boxes, self.inverted = [], [], []
        text, fill = FrameBuffer.text, FrameBuffer.fill

        def watched_fill(buffer, colour):
            self._texts, self._boxes, self.inverted = [], [], []
            fill(buffer, colour)

        def watched_text(buffer, words, x, y, colour=1):
            self._texts.append(words)
            self.inverted += [] if colour else [words]
            if words and buffer._height == 64:  # not a scratch buffer for large letters
                right = x + 8 * len(words)
                if x < 0 or right > 128 or not 0 <= y <= 56:
                    self.mistakes.add("clipped: " + words)
                if any(x < r and left < right and abs(y - top) < 8 for left, r, top in self._boxes):
                    self.mistakes.add("drawn over another: " + words)
                self._boxes.append((x, right, y))
            text(buffer, words, x, y, colour)

        monkeypatch.setattr(FrameBuffer, "fill", watched_fill)
        monkeypatch.setattr(FrameBuffer, "text", watched_text)

    def __call__(self):
        return " ".join(text for text in self._texts if text)
