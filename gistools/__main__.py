from gistools.cli import main

main()
