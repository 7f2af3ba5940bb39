load_from:
  - python_module:
      module_name: ghg_assets.definitions
      location_name: ghg_assets
