"""What a build leaves behind: its folder, its manifest, its archive, and the difference between two builds."""
