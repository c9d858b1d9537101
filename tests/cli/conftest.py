import pytest

from qsma.cli.main import main


@pytest.fixture
def qsma(tmp_path, monkeypatch, capsys):
    """Runs a command in this process on a script, as in.smt2. Gives status, stdout and stderr."""

    def run(script, *arguments):
        (tmp_path / "in.smt2").write_text(script, encoding="utf-8")
        with monkeypatch.context() as patch:
            patch.chdir(tmp_path)
            status = main([*arguments, "in.smt2"])
        return status, *capsys.readouterr()

    return run
