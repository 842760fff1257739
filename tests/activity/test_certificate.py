from oracles import ROOT


def test_a_certificate_passes_where_a_finer_tolerance_proves_less(cli):
    made = cli(
        *("bounds", ROOT / "tests/data/cases/own_certificate.csv", "--certificate", "c.json"),
        *("--area", "5.18e-5", "--depth", "2.53", "--height", "0.00331"),
        *("--max-concentration", "1e9", "--slice", "0.771:1.61"),
    )
    assert made.status == 0
    assert cli("verify", "c.json").out.startswith("PASSED")
