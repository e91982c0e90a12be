format: 1
id: RMER-BASE
version: "1.0"
title:
  en: Stand-in for the market rulebook (RMER)
  es: Modelo sustituto del Reglamento del MER (RMER)
description:
  en: >-
    Our stand-in for the parts of the RMER that the other regulations cite and that we do not
    have. Nothing in it is the RMER's own text.
  es: >-
    Nuestro modelo sustituto de las partes del RMER que citan las demás normas y de las que no
    disponemos. Nada de lo que contiene es texto del RMER.
status: stand_in
valid_from: 2013-06-01
module: merrules.plugins.rmer_base
