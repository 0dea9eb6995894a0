import { createDatabase } from './src/database.js';

export default createDatabase();
