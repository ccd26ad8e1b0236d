version: 2
profile: adsl
cable: 26awg
lines: [{ name: near, length: 500 m }, { name: far, length: 3 km }]
scenarios: 2
algorithms: [flat]
