#!/bin/sh
# What ComediGuestIT does in its guest. It judges nothing: it leaves what it saw in the shared folder.
# A JVM starts slowly under emulation, so the three runs go side by side, each on a card of its own.
shared=/dev/shm/shared
# shellcheck disable=SC1091 # the test writes it
. $shared/environment
work=/dev/shm/work
mkdir $work
cd $work || exit 1
cp $shared/*.toml $shared/read_dacs .
export PATH=/usr/sbin:/usr/bin:/bin LANG=C.UTF-8 HOME=$work
export RIG_JAVA_OPTS="-XX:TieredStopAtLevel=1 -XX:-AlwaysPreTouch -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote -XX:-PrintWarnings
  -Djava.io.tmpdir=$work -Djna.tmpdir=$work -Duser.home=$work"
rig=$FLUXRIG_HOME/bin/rig

# note WHAT [VALUE]: keeps a value, by default the codes of the run's DACs.
note() {
  seen="$name.$1=${2:-$(./read_dacs "$card")}"
  echo "$seen" >>"$name.properties"
  echo "$(cut -d ' ' -f 1 /proc/uptime) s: $seen"
}

# await CODES SECONDS: waits for the DACs to hold these codes, or for the rig to end.
await() {
  tries=$(($2 / 3))
  while [ "$(./read_dacs "$card")" != "$1" ] && [ $tries -gt 0 ] && kill -0 "$pid" 2>/dev/null; do
    tries=$((tries - 1))
    sleep 3
  done
}

# begin NAME CARD: starts a run of NAME.toml.
begin() {
  name=$1
  card=$2
  export FLUXRIG_SOCKETS="$work/$name.sockets"
  "$rig" run "$name.toml" --start --json --out "$name" >"$shared/$name.json" 2>"$shared/$name.err" &
  pid=$!
}

end() {
  wait $pid
  note status $?
  sleep 3
  note after
}

terminate() {
  begin term /dev/comedi0
  await "$RUNNING" 900
  note before
  sleep 5
  kill -TERM $pid
  end
}

freeze_and_kill() {
  begin kill /dev/comedi1
  await "$RUNNING" 900
  note before
  kill -STOP $pid
  await "$SAFE" 60
  note frozen
  kill -CONT $pid
  sleep 10
  note resumed
  # Over the socket, which spares two more JVMs. A reset is refused until the loop has caught up with its buffer.
  for _ in 1 2 3 4 5 6 7 8 9 10; do
    for command in reset start; do
      echo "{\"command\": \"$command\"}" |
        socat -t 60 - UNIX-CONNECT:"$(echo "$FLUXRIG_SOCKETS"/*.sock)",shut-none | tail -n 1 | cut -c 1-120
    done
    await "$RUNNING" 9
    [ "$(./read_dacs "$card")" != "$RUNNING" ] || break
  done
  note restarted
  kill -KILL $pid
  end
}

trip() {
  begin trip /dev/comedi2
  end
}

# A sawtooth of ±9 V, whose period in µs is a prime so that no lost run of scans could hide in it.
for card in /dev/comedi0 /dev/comedi1 /dev/comedi2; do comedi_config $card comedi_test 9000000,1000003; done
terminate &
freeze_and_kill &
trip &
"$rig" devices /dev/comedi0 /dev/comedi3 --json >$shared/devices.json
wait
cat ./*.properties >$shared/seen.properties
tar --create --sparse --file $shared/runs.tar term kill trip
