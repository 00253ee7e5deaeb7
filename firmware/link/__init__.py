"""The text protocol on USB and the HC-05."""
