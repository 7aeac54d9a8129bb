{duration: 2min, reporters: 3, harvest: {power: 2mW}}
