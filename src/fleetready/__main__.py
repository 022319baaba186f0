from fleetready.cli import main

main()
