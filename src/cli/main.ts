#!/usr/bin/env node
// The `parsergo` command.
import { runBundle } from './bundle.js';

runBundle();
