"""The full equation in time: in a frame that expands, in a fixed box, or on a grid that grows."""
