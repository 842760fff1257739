"""InterSpec's table of peaks, in the layouts that its source writes, with made-up numbers."""

from fractions import Fraction
from pathlib import Path

import pytest
from oracles import CASES, EXAMPLES

from exactprofile import InputError, check, load

SETUP = EXAMPLES / "spectrum.toml"
HEADING = (
    "Centroid,  Net_Area,   Net_Area,      Peak, FWHM,   FWHM,Reduced, ROI_Total,ROI, File,"
    "         ,     ,     , Nuclide, Photopeak_Energy, ROI_Lower_Energy, ROI_Upper_Energy, Color,"
    " User_Label, Continuum_Type, Skew_Type, Continuum_Coefficients, Skew_Coefficients,         ,"
    " Peak_Type\r\n"
    "     keV,    Counts,Uncertainty,       CPS,  keV,Percent,Chi_Sqr,    Counts,ID#, Name,"
    " LiveTime, Date, Time,        ,              keV,              keV,              keV, (css),"
    "           ,               ,          ,                       ,                  , RealTime,"
    "          \r\n"
)


def peak(centroid, source="", line="", width=1.5, sigma=80):
    return (
        f"{centroid:8.2f},    5000.0,  {sigma:.1f}     ,8.3333e+000,{width:5.2f},  0.44%,   1.10,"
        f"    7100.0,  1,  ,600.000,05-Oct-2021,18:52:32,{source},{line},{centroid - 4},"
        f'{centroid + 4},"rgb(0,0,255)",,Linear,NoSkew,340 12.5 -0.1,,612.000,GaussianDefined\r\n'
    )


GOOD = peak(345.90, "Eu152", "344.28")


@pytest.fixture
def read(tmp_path):
    def call(*rows, **keys):
        (tmp_path / "peaks.CSV").write_bytes((HEADING + "".join(rows)).encode())
        given = load(SETUP, measurements=tmp_path / "peaks.CSV", angles="90 deg")
        return given.replace(**keys) if keys else given

    return call


def test_it_asks_only_for_the_angle_and_gives_the_bounds_of_the_typed_table(cli, refused):
    flags = "bounds", SETUP, "--measurements", CASES / "peak_table.csv"
    assert refused(*flags).endswith("has no angle; give it as in --angles 90deg\n")
    Path("typed.csv").write_text(
        "angle,energy (keV),net_counts,counts_sigma,live_time\n"
        "90,121.78,4610.2,101.0,3600\n90,344.28,5143.6,86.5,3600\n"
    )
    typed = cli("bounds", SETUP, "--measurements", "typed.csv", "--json").json["total"]
    assert cli(*flags, "--angles", "90deg", "--json").json["total"] == typed
    assert float(typed["lower"]) > 0


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (peak(1460.8, "K40", "1460.82"), "is of 'K40', not of Eu-152"),
        (peak(778.9), "has no nuclide assigned"),
        (peak(40.1, "Eu152 (x-ray)", "40.12"), "no gamma ray's full energy"),
        (peak(40.1, "Eu152", "40.12"), "is an X-ray"),
        (peak(75.0, "Pb-xray", "74.97"), "no gamma ray's full energy"),
        (peak(897.0, "Eu152 (S.E.)", "897.01"), "no gamma ray's full energy"),
        (peak(897.0, "Eu152", "1408.01"), "far from its line"),
        (peak(2223.2, "H(n g)", "2223.25"), "no gamma ray's full energy"),
        (peak(1900.0, "Eu152", "1900.00"), "has no yield"),
        (peak(778.9, "Eu152", "778.90", sigma=0), "has no uncertainty"),
        (peak(1100.0, "Eu152", "1112.08", width=60), "holds other lines"),
    ],
    ids=lambda x: x[:8].strip(),
)
def test_a_peak_that_does_not_measure_the_nuclide_is_named(read, row, reason):
    given = read(row, GOOD)
    (m,) = given.measurements
    assert (m.setting.energy, m.rate, m.variance) == (
        Fraction("344.28"),
        Fraction(5000, 600),
        Fraction(80, 600) ** 2,
    )
    assert "row 3" in check(given).unused
    assert reason in given.warnings[0].message
    with pytest.raises(InputError, match="no usable peak"):
        read(row, peak(661.7, "Cs137", "661.66"))


def test_an_energy_selects_a_line_and_a_chain_takes_its_heads_peaks(read):
    rows = GOOD, peak(778.9, "Eu152", "778.90"), peak(609.3, "Ra226", "609.31")
    for keys, energies in (
        ({}, [344.28, 778.9]),
        ({"energy": "779 keV"}, [778.9]),
        ({"nuclide": "Ra-226D"}, [609.31]),
    ):
        assert [float(m.setting.energy) for m in read(*rows, **keys).measurements] == energies
    with pytest.raises(InputError, match=r"nuclide is missing.*Eu152, Ra226"):
        read(*rows, nuclide=None)


def test_without_assignments_the_centroids_serve(read):
    given = read(peak(344.31))
    assert given.measurements[0].setting.energy == Fraction("344.31")
    assert any("centroids name the lines" in x.message for x in given.warnings)


def test_two_peaks_of_one_line_are_no_repeats_but_two_spectra_are(read):
    with pytest.raises(InputError, match="row 3, 4: two peaks of one spectrum"):
        read(GOOD, peak(343.0, "Eu152", "344.28"))
    assert len(read(GOOD, HEADING, GOOD.replace("18:52", "19:03")).measurements) == 2
