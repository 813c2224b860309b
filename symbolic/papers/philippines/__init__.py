"""Apdo and Paluga (2023): COVID-19 with contact tracing and vaccination in the Philippines."""
