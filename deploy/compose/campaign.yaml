  campaign:
    <<: *magpie
    command: @campaign_command@
    volumes:
      - ./results:/results
@input_volumes@
    stop_grace_period: 1m
