"""The publishers' usual addresses."""

NOAA_URL = "https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly"
ECCC_URL = "https://climate.weather.gc.ca/climate_data/bulk_data_e.html"
ECCC_STATIONS_URL = "https://collaboration.cmc.ec.gc.ca/cmc/climate/Get_More_Data_Plus_de_donnees/Station%20Inventory%20EN.csv"
