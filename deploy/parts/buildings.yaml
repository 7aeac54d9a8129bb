# Path loss in buildings, and through walls. docs/parts.md describes the format.
version: 1
buildings:
  office-floor:
    about: One office floor at 868 MHz. Its walls are not included, so list them
    figures:
      - mark: measured
        source: "942,345 LoRaWAN packets on six links (arXiv 2505.06375). The scatter is skewed, and includes fading"
        reference_loss: 31.3dB
        exponent: 3.62
        shadowing: 10.6dB
  four-storeys:
    about: A building of four storeys, walls included
    figures:
      - {mark: measured, source: "At 433 MHz (Sensors 26(4):1152)", exponent: 2.53, floor_loss: 5.5dB, shadowing: 6.9dB}
      - {mark: assumed, source: "Free space at 915 MHz, to which the other figures are taken to carry over", reference_loss: 31.7dB}
  itu-office:
    about: The office of ITU-R P.1238, walls included
    figures:
      - {mark: datasheet, source: "As ns-3 has it, at 915 MHz. It gives 4 dB for each floor after the first", reference_loss: 31.2dB, exponent: 3, floor_loss: 15dB}
walls:
  brick:
    about: An inner wall of brick
    figures: [{mark: measured, source: "At 868 MHz (arXiv 2505.06375)", loss: 9.7dB}]
  wood:
    about: A wooden partition
    figures: [{mark: measured, source: "At 868 MHz (arXiv 2505.06375)", loss: 2.6dB}]
  concrete:
    about: A wall of reinforced concrete
    figures: [{mark: assumed, source: Usual for its kind, loss: 15dB}]
