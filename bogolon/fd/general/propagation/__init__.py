"""The full equation in time: in a frame that expands with the cloud, or in a fixed box."""
