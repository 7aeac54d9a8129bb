# Photovoltaic cells. docs/parts.md describes the format.
version: 1
cells:
  am-1417:
    about: Panasonic AM-1417, amorphous silicon for indoor light, 35 x 13.9 mm
    figures:
      - mark: measured
        source: Fitted to the source-meter curves of H. Brunner's Simba (LENS-TUGraz/simba), within 3.3% of the short-circuit current
        curves:
          - {light: 300lx, isc: 22.7uA, voc: 2.39V, slope: 0.27, knee: 0.24V}
          - {light: 1000lx, isc: 64.5uA, voc: 2.43V, slope: 0.46, knee: 0.35V}
      - {mark: datasheet, source: "Panasonic's outline, as other projects quote it", area: 4.87cm2}
  am-1522:
    about: Panasonic AM-1522, amorphous silicon for indoor light; the reference board's cell
    figures:
      - mark: datasheet
        source: Panasonic's figures for its F70C shield (panasonic-industry-europe/iot-components), with the shape fitted to the peaks of its plot
        curves:
          - {light: 50lx, isc: 16uA, voc: 2.9V, slope: 0.14, knee: 0.21V}
          - {light: 200lx, isc: 62.2uA, voc: 3.1V, slope: 0.1, knee: 0.21V}
      - {mark: assumed, source: "Recalled as 55 x 40.5 mm", area: 22.3cm2}
  am-1815:
    about: Panasonic AM-1815, amorphous silicon for indoor light, with enough voltage for a diode
    figures:
      - mark: datasheet
        source: Panasonic's figures, as other projects quote them
        area: 28.2cm2
        curves: [{light: 200lx, voc: 4.9V, through: [3V, 42uA]}]
      - {mark: assumed, source: "The data sheet gives no curve, so this is between the AM-1522's and the AM-1417's", slope: 0.18, knee: 0.4V}
  kxob25-02x8f:
    about: IXYS KXOB25-02X8F, crystalline silicon for daylight
    figures:
      - mark: measured
        source: Fitted to the source-meter curve of H. Brunner's Simba (LENS-TUGraz/simba), within 1% of the short-circuit current
        curves: [{light: 20klx, isc: 397uA, voc: 3.68V, slope: 0, knee: 0.64V}]
      - mark: assumed
        source: The voltage follows the logarithm of the light at the fitted knee, as a crystalline diode's does
        voltage_slope: 0.64V
