from mpe_engine.cli.main import main

main(prog_name="mpe")
