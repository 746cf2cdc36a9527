"""Escanaba Lake, Wisconsin."""
