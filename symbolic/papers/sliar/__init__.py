"""Pesantes-Grados and López-Cruz (2021): SLIAR models, without and with two degrees of symptoms."""
