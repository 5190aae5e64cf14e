"""The full equation in time, in oscillator functions that expand and chirp with the cloud."""
