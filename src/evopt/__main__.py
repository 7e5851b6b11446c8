from evopt.cli import main

main()
