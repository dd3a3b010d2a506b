#[reversible]
fn exits(state: &mut State, event: &Event) -> u32 {
    state.count += 1;
    let Event::Data { port, size } = *event else { return 0 };
    if size == 0 {
        return state.queue.pop().unwrap_or(0);
    }
    let load = &mut state.loads[port];
    match size % 3 {
        0 => *load += size,
        1 if *load > 20 => return *load,
        _ => *load ^= 1,
    }
    if size > 5 { state.queue.pop().unwrap_or(1) } else { 2 }
}

#[reversible]
fn loops(state: &mut State, event: &Event) {
    match *event {
        Event::Data { port, size } => {
            state.loads[port] += size;
            state.queue.push(size);
        }
        Event::Flush(port) => {
            while let Some(size) = state.queue.pop() {
                state.loads[port] -= size;
            }
        }
    }
}

#[reversible]
fn searches(state: &mut State, event: &Event) -> Option<usize> {
    let Event::Data { size, .. } = *event else { return None };
    for port in 0..3 {
        state.count += 1;
        if state.loads[port] < size {
            state.loads[port] = size;
            return Some(port);
        }
    }
    state.queue.push(size.checked_sub(4)?);
    None
}
