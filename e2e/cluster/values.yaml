# The chart's values on every test cluster.
image: {repository: localhost/thermocline, tag: local, pullPolicy: IfNotPresent}
# The nodes see the machine's own disks, and must leave them alone.
node: {findDisks: false}
operator: {round: 3s, queryWindow: 12s}
controller: {capacityInterval: 3s}
