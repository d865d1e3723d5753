from densebench.cli import main

main(prog_name="densebench")
