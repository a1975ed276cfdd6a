"""The methods of Grossman and Choma, "Large Signal Modeling of HBT's" (IEEE JSSC, 1992)."""
