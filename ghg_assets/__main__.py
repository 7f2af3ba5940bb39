from ghg_assets.cli import main

main()
