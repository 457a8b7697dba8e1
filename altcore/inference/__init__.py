"""What observed lives say of life at the design stress: likelihood-ratio bounds, calibrated by simulation."""
