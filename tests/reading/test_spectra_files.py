"""Spectra as files: the library's traps, the table that comes out, and spectra in wrong places."""

import json
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from oracles import CASES, FIELD, ROOT

import exactprofile
from exactprofile.examples.make_spectrum import expected_counts, spe_text
from exactprofile.spectra.spectrum import read_spectrum

SOIL = ROOT / "exactprofile" / "examples" / "soil.spe"
COUNTS = expected_counts(np.arange(1025.0), {662: 5000}, 50, lambda _: 3).round().astype(int)
SPE = spe_text(COUNTS, 1, 600)


@pytest.fixture
def library():
    return pytest.importorskip("SpecUtils")


def n42(*records):
    body = "".join(
        f'<RadMeasurement id="m{i}"><MeasurementClassCode>{kind}</MeasurementClassCode>'
        f"<StartDateTime>2020-01-0{i}T00:00:00Z</StartDateTime>"
        "<RealTimeDuration>PT9000S</RealTimeDuration>"
        f'<Spectrum id="s{i}" energyCalibrationReference="e" radDetectorInformationReference="d">'
        + (f"<LiveTimeDuration>PT{time}S</LiveTimeDuration>" if time else "")
        + f"<ChannelData>{' '.join(map(str, COUNTS * i))}</ChannelData></Spectrum></RadMeasurement>"
        for i, (kind, time) in enumerate(records, 1)
    )
    return (
        '<?xml version="1.0"?><RadInstrumentData xmlns="http://physics.nist.gov/N42/2011/N42">'
        '<RadDetectorInformation id="d"><RadDetectorCategoryCode>Gamma</RadDetectorCategoryCode>'
        '</RadDetectorInformation><EnergyCalibration id="e"><CoefficientValues>0 1 0'
        f"</CoefficientValues></EnergyCalibration>{body}</RadInstrumentData>"
    )


def radiacode(counts):
    points = "".join(f"<DataPoint>{x}</DataPoint>\n" for x in counts)
    terms = "".join(f"<Coefficient>{x}</Coefficient>" for x in (0, 1, 0))
    return (
        '<?xml version="1.0"?><ResultDataFile><FormatVersion>120920</FormatVersion><ResultDataList>'
        "<ResultData><DeviceConfigReference><Name>RadiaCode-102</Name></DeviceConfigReference>"
        "<EnergySpectrum><NumberOfChannels>1024</NumberOfChannels><EnergyCalibration>"
        f"<PolynomialOrder>2</PolynomialOrder><Coefficients>{terms}</Coefficients>"
        f"</EnergyCalibration><MeasurementTime>600</MeasurementTime><Spectrum>{points}</Spectrum>"
        "</EnergySpectrum></ResultData></ResultDataList></ResultDataFile>"
    )


def chn(calibration=(0, 1, 0)):
    header = struct.pack(
        "<hhh2sii8s4sHH", -1, 1, 1, b"00", 30000, 30000, b"01Jan201", b"1200", 0, 1024
    )
    trailer = struct.pack("<hhfff", -102, 0, *calibration).ljust(512, b"\0")
    return header + COUNTS.astype("<u4").tobytes() + trailer


@pytest.mark.parametrize(
    "kind", ["N42_2012", "N42_2006", "SpeIaea", "Chn", "Cnf", "SpcBinaryInt", "SpcAscii", "Pcf"]
)
def test_each_format_is_read_whole_and_refused_when_cut(library, cli, refused, kind):
    Path("a.spe").write_text(spe_text(COUNTS, 0.5, 600))
    file = library.SpecFile()
    file.loadFile("a.spe", library.ParserType.Auto)
    form = getattr(library.SaveSpectrumAsType, kind)
    file.writeToFile("saved", file.sampleNumbers(), file.detectorNames(), form)
    data = cli("peaks", "saved", "--energy", 331, "--json").json
    assert data["live_time"] == "600"
    assert data["peaks"][0]["net"] == pytest.approx(5000, rel=0.005)
    whole = Path("saved").read_bytes()
    Path("cut").write_bytes(whole[: len(whole) * 4 // 5])
    assert "truncated" in refused("peaks", "cut", "--energy", 662)
    assert "is a spectrum" in refused("bounds", "saved")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SPE.split("$ENER_FIT")[0], "no energy calibration"),
        (chn((0, 0, 0)), "no energy calibration"),
        (SPE.replace("$MEAS_TIM:\n600 600\n", ""), "no live time"),
        (n42(("Foreground", None)), "no live time"),
        (SPE + "$MCA_CAL:\n3\n0 1.0", "truncated"),
        (chn()[:-505], "truncated"),
        (spe_text([*COUNTS[1:], 2**24 + 1], 1, 600), "channel 1023 is too full"),
        (spe_text([*COUNTS[1:], -5], 1, 600), "negative"),
        (spe_text(COUNTS * 0, 1, 600), "no counts"),
        (SPE.replace("600 600", "599,5 600"), "line 4: '599,5' is not a number"),
        (SPE.replace("0 1023", "0 1000"), "more than its channels"),
        ((CASES / "bad_channel.spe").read_text(), "line 1330: .* is not a number"),
        (n42(("Foreground", 600)).replace(" 50 ", " n/a ", 1), "'n/a' is not a number"),
        (n42(("Foreground", 600)).replace(">0 1 0", ">0,3 1 0"), "'0,3' is not a number"),
        (n42(("Foreground", 600)).replace("PT600S", "P1M"), "duration 'P1M' cannot be read"),
        (radiacode(COUNTS[1:]), "truncated"),
        (radiacode(["?", *COUNTS[1:]]), "is not a number"),
        ("angle,rate\n0,1\n", "not a spectrum"),
        ("", "not a spectrum"),
        (b"\0\4" + bytes(5000), "damaged"),
    ],
    ids=lambda x: x if isinstance(x, str) and len(x) < 30 else "",
)
def test_a_trap_gets_one_line(library, capfd, tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(exactprofile.InputError, match=f"^a: .*{cause}"):
        exactprofile.peaks(tmp_path / "a", energy=662)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "live_time", "area", "warning"),
    [
        ("day.n42", 93600, 19809, None),
        ("exponent.n42", 3600, 19809, None),
        ("first_channel.spe", 3600, 19809, None),
        ("offset.chn", 3600, 19809, None),
        ("derived2.n42", 1800, 10000, "number 1 was used"),
        ("live_over_real.n42", 3600, 19809, "a real time of only 360 s"),
        ("background_only.n42", 3600, 19809, "labels this spectrum as background"),
    ],
)
def test_what_the_library_loses_is_read_from_the_file(library, name, live_time, area, warning):
    result = exactprofile.peaks(CASES / name, energy=661.657)
    assert (result.live_time, result.peaks[0].net) == (live_time, pytest.approx(area, rel=0.002))
    assert [warning in x.message for x in result.warnings] == [True] * bool(warning)


def test_a_record_without_its_background_is_refused(library, refused):
    assert "subtracted" in refused("peaks", CASES / "derived2.n42", "--energy", 662, "--record", 3)


@pytest.mark.parametrize(
    ("name", "content", "calibration"),
    [
        ("a.xml", radiacode(COUNTS).encode(), "file"),
        ("a.TKA", "\r\n".join(map(str, [600, 610, *COUNTS])).encode(), (0.5, 1)),
        ("a.spe", SPE.encode("utf-16"), "file"),
        ("a.n42", n42(("Foreground", 6)).replace("PT6S", "P0Y0M0DT0H10M").encode(), "file"),
    ],
    ids=["Radiacode", "TKA", "UTF-16", "long duration"],
)
def test_other_forms_are_read(library, tmp_path, name, content, calibration):
    (tmp_path / name).write_bytes(content)
    result = exactprofile.peaks(tmp_path / name, energy=662, calibration=calibration)
    assert result.peaks[0].usable and result.peaks[0].net == pytest.approx(5000, rel=0.005)
    assert result.live_time == pytest.approx(600, rel=1e-3)
    assert ["is an estimate" in x.message for x in result.warnings] == [True] * (name == "a.xml")


def test_a_missing_extra_names_its_command(refused, monkeypatch):
    monkeypatch.setitem(sys.modules, "SpecUtils", None)
    assert "pip install SandiaSpecUtils" in refused("peaks", SOIL, "--energy", 662)


def test_a_user_may_give_the_calibration(library, cli):
    Path("a.spe").write_text(SPE.split("$ENER_FIT")[0])
    data = cli("peaks", "a.spe", "--energy", 1324, "--calibration", "1,2", "--json").json
    assert data["peaks"][0]["net"] == pytest.approx(5000, rel=0.005)
    assert data["warnings"] == []


def test_a_file_of_several_spectra_says_which_was_used(library, cli, refused):
    Path("a.n42").write_text(n42(("Background", 5000), ("Foreground", 600.1)))
    flags = "peaks", "a.n42", "--energy", 662
    usual, chosen = cli(*flags, "--json").json, cli(*flags, "--record", 1, "--json").json
    assert (usual["live_time"], chosen["live_time"]) == ("600.1", "5000")
    assert usual["peaks"][0]["net"] == pytest.approx(2 * chosen["peaks"][0]["net"], rel=0.002)
    assert "number 2 was used" in usual["warnings"][0]["message"]
    assert "from 1 to 2" in refused(*flags, "--record", 3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--nuclide or --energy"),
        ("--energy -5", "energy: must be positive"),
        ("--energy 662 --valley 655:620", "two rising energies"),
        ("--energy 662 --valley 620:661", "runs into the peak"),
        ("--energy 662 --valley 700:720", "below one of the lines"),
        ("--energy 662 --own-valley 0.1", "no valley"),
        ("--energy 662 --angle 45", "needs its unit"),
        ("--energy 662 --angle 0 --angle 5deg", "one for each spectrum"),
        ("--energy 662 --calibration 0,1,-1", "must rise"),
        ("--energy 662 --calibration 1", "an offset and a gain"),
        ("--energy 662 --plot a.png", "is an input"),
        ("--energy 662 a.png", "given twice"),
    ],
)
def test_a_bad_flag_gets_one_line(library, refused, flags, cause):
    Path("a.png").write_text(SPE)
    assert cause in refused("peaks", "a.png", *flags.split())


def test_the_table_reads_back_with_only_the_usable_lines(library, cli):
    pytest.importorskip("roentgen")
    flags = "--energy", 344.28, "--energy", 964.08, "--energy", "0.7789 MeV"
    Path('b,=1 "x.spe').write_bytes(SOIL.read_bytes())
    spectra = SOIL, 'b,=1 "x.spe', "--angle", 0, "--angle", "pi/3"
    shown, data = cli("peaks", *spectra, *flags), cli("peaks", *spectra, *flags, "--json").json
    assert shown.out.count("\n# ") == shown.err.count("unusable-line") == 2
    Path("peaks.csv").write_text(shown.out)
    keys = "--height", 1, "--area", 1, "--material", "concrete", "--density", 2300
    read = cli("check", "peaks.csv", *keys, "--json").json
    assert (len(read["measurements"]), read["unused"]) == (4, [])
    assert [x["usable"] for x in data["peaks"]] == [True, True, False] * 2
    assert data["live_time"] == "7200"


def test_a_hard_spectrum_is_sent_to_a_fitting_program(library, cli):
    assert "InterSpec" in cli("peaks", SOIL, "--energy", 964.08).err
    assert "InterSpec" not in cli("peaks", SOIL, "--energy", 964.08, "--energy", 344.28).err


def test_a_valley_has_its_row_and_its_panel(library, cli):
    pytest.importorskip("roentgen")
    flags = "peaks", SOIL, "--nuclide", "cs137", "--valley", "620:655"
    assert "own_valley is required" in cli(*flags).err
    heading, peak, valley = (
        x.split(",") for x in cli(*flags, "--own-valley", "2%").out.splitlines()
    )
    assert heading[-3:] == ["valley_from (keV)", "valley_to (keV)", "own_valley"]
    assert (peak[:3], peak[-3:], valley[-3:]) == (valley[:3], [""] * 3, ["620", "655", "0.02"])
    result = exactprofile.peaks(SOIL, "Cs-137", valley=(620, 655))
    assert json.loads(json.dumps(result.to_dict())) == cli(*flags, "--json").json
    assert len(result.plot().axes) == 2
    assert "620 to 655" in result._repr_html_()
    assert "1 of 1 lines usable" in repr(result)


WRONG_PLACES = {
    "a.spe": (SPE, "a spectrum (SPE)"),
    "a.n42": (n42(("Foreground", 600)), "a spectrum (N42)"),
    "channels.csv": (
        "Channel,Energy (keV),Counts\n" + "".join(f"{i},{i + 1},50\n" for i in range(200)),
        "channel by channel",
    ),
    "genie.rpt": (
        "*****   P E A K   A N A L Y S I S   R E P O R T   *****\n\n"
        "  Peak  ROI  ROI   Peak   Energy  FWHM  Net Peak Net Area  Continuum\n"
        "   No. start end centroid  (keV)  (keV)   Area   Uncert.    Counts\n\n"
        "    1  1830- 1848 1839.21  661.66  1.40 5.00E+003   80.12  7.00E+002\n",
        "Genie",
    ),
    "maestro.txt": (
        "ROI#  RANGE( keV)    GROSS   NET   +/-  CENTROID  FWHM\n"
        "  1  658.1  665.2   5700   5000   80   661.66   1.40\n",
        "Maestro",
    ),
}


@pytest.mark.parametrize("name", WRONG_PLACES)
def test_a_spectrum_or_a_report_is_no_table(refused, name):
    content, kind = WRONG_PLACES[name]
    Path(name).write_text(content)
    for message in (refused("bounds", FIELD, "--measurements", name), refused("solve", name)):
        assert kind in message
        assert "exactprofile peaks" in message


def test_the_example_is_what_its_script_makes():
    script = SOIL.with_name("make_spectrum.py")
    assert subprocess.check_output([sys.executable, script], text=True) == SOIL.read_text()


def test_measured_files_have_their_known_totals(library, outside):
    known = {
        "eu152_point.chn": (4_433_622, 2289),
        "mendocino.spe": (2_279_915, 595_642),
        "alcatraz.spc": (132_978, 900),
    }
    for name, totals in known.items():
        spectrum = read_spectrum(outside / "spectra" / name)
        assert (spectrum.counts.sum(), spectrum.live_time) == totals
    with pytest.raises(exactprofile.InputError, match="no energy calibration"):
        read_spectrum(outside / "spectra" / "no_calibration.spe")
