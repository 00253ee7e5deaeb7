"""The front panel: OLED, button, LED and buzzer."""
