from qsma.cli.main import run

run()
