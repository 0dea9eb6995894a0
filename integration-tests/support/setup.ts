import { installCleanUpHooks } from './clean-up';

installCleanUpHooks();
