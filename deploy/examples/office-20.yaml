# A starting point for your own manifest. Only duration and reporters are required; the rest shows
# the defaults. 'magpie check office-20.yaml --resolved' prints every other key.
version: 1
name: office-20
seed: 1
duration: 30min
reporters: 20                      # IDs 1 to 20; the sink is 0
hardware: {profile: paper}         # override any value here, e.g. capacitance: 220uF
harvest: {scenario: office}        # or stairs, washer, jogging, cars; or {power: 2mW}
sink: {harvest: {power: 10mW}}     # or {always_ready: true}
clock: {drift: 20ppm}              # each clock draws its error from plus or minus this
medium: {topology: clique, loss: 0}
protocol: {name: magpie}
