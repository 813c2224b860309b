"""Azokpota et al. (2024): COVID-19 with vaccination in ten African countries."""
