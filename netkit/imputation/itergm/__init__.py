"""Ouzienko and Obradovic's ITERGM: its two models, their samplers and the loop between them."""
