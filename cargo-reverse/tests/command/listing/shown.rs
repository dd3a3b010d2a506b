// written.rs:2
fn exits_forward(state: &mut State, event: &Event, tape: &mut Tape) -> u32 {
    apply::add(&mut state.count, 1, tape);
    let Event::Data { port, size } = *event else {
        tape.push_choice(0, 3);
        return 0;
    };
    if size == 0 {
        let result = state.queue.pop__forward(tape).unwrap_or(0);
        tape.push_choice(1, 3);
        return result;
    }
    let load = &mut state.loads[port];
    match size % 3 {
        0 => {
            apply::add(&mut *load, size, tape);
            tape.push_bit(true);
        }
        1 if *load > 20 => {
            tape.push_choice(0, 3);
            return *load;
        }
        _ => {
            apply::xor(&mut *load, 1, tape);
            tape.push_bit(false);
        }
    }
    let result = if size > 5 {
        let result = state.queue.pop__forward(tape).unwrap_or(1);
        tape.push_bit(true);
        result
    } else {
        tape.push_bit(false);
        2
    };
    tape.push_choice(2, 3);
    result
}

fn exits_reverse(state: &mut State, event: &Event, tape: &mut Tape) {
    match tape.pop_choice(3) {
        0 => {}
        1 => state.queue.pop__reverse(tape),
        _ => {
            if tape.pop_bit() {
                state.queue.pop__reverse(tape);
            }
            if tape.pop_bit() {
                let Event::Data { size, port, .. } = *event else { unreachable!() };
                let load = &mut state.loads[port];
                undo::add(load, size, tape);
            } else {
                let Event::Data { port, .. } = *event else { unreachable!() };
                let load = &mut state.loads[port];
                undo::xor(load, 1, tape);
            }
        }
    }
    undo::add(&mut state.count, 1, tape);
}

// written.rs:18
fn loops_forward(state: &mut State, event: &Event, tape: &mut Tape) {
    match *event {
        Event::Data { port, size } => {
            apply::add(&mut state.loads[port], size, tape);
            state.queue.push__forward(size, tape);
            tape.push_bit(true);
        }
        Event::Flush(port) => {
            let mut passes = 0;
            while let Some(size) = state.queue.pop__forward(tape) {
                apply::sub_saving(&mut state.loads[port], size, tape);
                passes += 1;
            }
            tape.push_count(passes);
            tape.push_bit(false);
        }
    }
}

fn loops_reverse(state: &mut State, event: &Event, tape: &mut Tape) {
    if tape.pop_bit() {
        state.queue.push__reverse(tape);
        let Event::Data { size, port, .. } = *event else { unreachable!() };
        undo::add(&mut state.loads[port], size, tape);
    } else {
        let passes = tape.pop_count();
        state.queue.pop__reverse(tape);
        for _ in 0..passes {
            let Event::Flush(port) = *event else { unreachable!() };
            undo::restore(&mut state.loads[port], tape);
            state.queue.pop__reverse(tape);
        }
    }
}

// written.rs:33
fn searches_forward(state: &mut State, event: &Event, tape: &mut Tape) -> Option<usize> {
    let passes_at_most = undo::most(0..3);
    let mut step = 0;
    let mut passes = 0;
    let result = apply::once(|| {
        let Event::Data { size, .. } = *event else { return None };
        passes = 0;
        for port in 0..3 {
            apply::add(&mut state.count, 1, tape);
            if state.loads[port] < size {
                apply::assign(&mut state.loads[port], size, tape);
                step = 3;
                return Some(port);
            }
            passes += 1;
        }
        apply::push_within(passes, passes_at_most, tape);
        step = 4;
        state.queue.push__forward(size.checked_sub(4)?, tape);
        step = 5;
        None
    });
    match step {
        0 => tape.push_choice(0, 4),
        3 => {
            apply::push_within(passes, passes_at_most, tape);
            tape.push_choice(1, 4);
        }
        4 => tape.push_choice(2, 4),
        _ => tape.push_choice(3, 4),
    }
    result
}

fn searches_reverse(state: &mut State, event: &Event, tape: &mut Tape) {
    let mut from;
    let mut passes = 0;
    match tape.pop_choice(4) {
        0 => from = 0,
        1 => {
            passes = undo::pop_within(undo::most(0..3), tape);
            from = 3;
        }
        2 => from = 4,
        _ => from = 5,
    }
    if from == 5 {
        state.queue.push__reverse(tape);
        from = 4;
    }
    if from == 4 {
        passes = undo::pop_within(undo::most(0..3), tape);
        from = 1;
    }
    if from >= 1 {
        for pass in (0..undo::begun(passes, from != 1)).rev() {
            let port = undo::nth(0..3, pass);
            if from == 1 {
                from = 2;
            }
            if from == 3 {
                undo::restore(&mut state.loads[port], tape);
                from = 2;
            }
            undo::add(&mut state.count, 1, tape);
            from = 1;
        }
        from = 0;
    }
}

// Shortened for reading, without what proves the guesses and undoes a panic. `--all` shows that.
